/**
 * How a batch lies in memory. A kernel walks along a panel of neighbouring lines, one line to each SIMD lane.
 * - In 1D the lines are members. A block is as many members as there are lanes, stored node by node.
 * - In 2D a block is one member, stored x fastest, and its rows or columns make several panels.
 * Blocks are independent, so each runs all its steps while it is in the cache.
 */

import { type Axis, axisBit, type Expr, type Field, MEMBER, X, Y } from '../../expression/node.js';
import { nodesOf } from '../../expression/walk.js';
import { expressionsOf, type Operation, type Program, type Shape } from '../program.js';
import { APPROXIMATIONS } from './math.js';

export interface Layout {
  readonly planar: boolean;
  /** The lines in a panel: 1, or a multiple of the 2 that a vector holds. */
  readonly lanes: number;
}

/** The memory behind a field. */
export interface Slot {
  readonly name: string;
  readonly depends: number;
  readonly grid: number;
  readonly levels: number;
  /** Who has a copy of their own. */
  readonly owner: 'batch' | 'block' | 'thread';
  /** Set if it is stored panel by panel, in the order of a walk along this axis. A thread has a single panel. */
  readonly walk?: Axis;
  /** Set if the panels between the first and the last are alike, so that one stands for them all. */
  readonly alike?: boolean;
}

export const membersPerBlock = ({ planar, lanes }: Layout): number => (planar ? 1 : lanes);

/** The dependence that makes a value differ between the lanes of a walk along `axis`. */
export const laneBit = ({ planar }: Layout, axis: Axis): number => (planar ? axisBit(axis === 0 ? 1 : 0) : MEMBER);

export const panelCount = ({ planar, lanes }: Layout, sizes: readonly number[], axis: Axis): number =>
  planar ? Math.ceil(sizes[1 - axis] / lanes) : 1;

/** The nodes in one level of one member. */
export function nodeCount({ depends, grid }: Slot, shape: Shape): number {
  const [nx, ny] = shape.grids[grid];
  return (depends & X ? nx : 1) * (depends & Y ? ny : 1);
}

/** The numbers in one level of one owner's copy. */
export function levelLength(slot: Slot, layout: Layout, shape: Shape): number {
  if (slot.walk === undefined) return nodeCount(slot, shape) * (slot.depends & MEMBER ? membersPerBlock(layout) : 1);
  const sizes = shape.grids[slot.grid];
  const panels = slot.owner === 'thread' ? 1 : slot.alike ? 3 : panelCount(layout, sizes, slot.walk);
  return sizes[slot.walk] * layout.lanes * panels;
}

function fieldsOf(operation: Operation): { field: Field; grid: number }[] {
  if (operation.kind === 'copy') return [operation.from, operation.to];
  const { grid } = operation;
  return nodesOf(expressionsOf(operation)).flatMap((field) => (field.op === 'field' ? [{ field, grid }] : []));
}

/** The slots of the fields that a program names. */
export function declaredSlots(program: Program, { planar }: Layout): Map<string, Slot> {
  const levels = new Map(Object.entries(program.levels ?? {}));
  const slots = new Map<string, Slot>();
  for (const { field, grid } of Object.values(program.routines).flat().flatMap(fieldsOf)) {
    const { name, depends } = field;
    // In 2D several threads may work on one block, so they must see the same scratch states.
    const passing = !planar && program.scratch?.includes(name);
    const owner = passing ? 'thread' : depends & MEMBER ? 'block' : 'batch';
    slots.set(name, { name, depends, grid, levels: levels.get(name) ?? 1, owner });
  }
  return slots;
}

/** Roughly how many vector instructions these nodes take. */
export const instructionCount = (nodes: readonly Expr[]): number =>
  nodes.reduce((count, { op }) => count + (op in APPROXIMATIONS ? 30 : 1), 0);

export function operationSize(operation: Operation): number {
  return (
    instructionCount(nodesOf(expressionsOf(operation))) + (operation.kind === 'solve' ? 8 * operation.d.length ** 3 : 0)
  );
}

/** Several vectors at once hide the latency of the recurrences. A long kernel has enough else to do meanwhile. */
export function chooseLayout(shape: Shape, solvesAlongY: boolean, largestOperation: number): Layout {
  const planar = solvesAlongY || shape.grids.some(([, ny]) => ny > 1);
  const most = largestOperation < 400 ? 8 : largestOperation < 1500 ? 4 : 2;
  if (planar) return { planar, lanes: Math.min(...shape.grids[0]) > 4 ? most : 2 };
  return { planar, lanes: shape.members === 1 ? 1 : shape.members < 8 ? 2 : most };
}
