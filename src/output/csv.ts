/** Plain CSV: one header line and no comments, which any reader takes as it is. */

import { sweepColumns } from './columns.js';
import { type Chunks, type Frame, namedArrays, type SolutionWriter, type SweepData } from './data.js';
import { type Cell, csvRow } from './escape.js';

const names = (frame: Frame) => namedArrays(frame).map(({ name }) => name);

/** A row for each node, x fastest, after the cells `first`. */
function* nodeRows(frame: Frame, first: readonly Cell[]): Chunks {
  const arrays = namedArrays(frame);
  const width = frame.x.length;
  for (let j = 0; j < (frame.y?.length ?? 1); j++) {
    for (let i = 0; i < width; i++) {
      const index = { x: i, y: j, nodes: j * width + i };
      yield csvRow([...first, ...arrays.map(({ values, over }) => values[index[over]])]);
    }
  }
}

/** The snapshots one below the other if there are any, and otherwise the final solution. */
export function solutionCsv(): SolutionWriter {
  let started = false;
  return {
    *snapshot(frame) {
      if (!started) yield csvRow(['t', ...names(frame)]);
      started = true;
      yield* nodeRows(frame, [frame.t]);
    },
    *finish(result) {
      if (started) return;
      yield csvRow(names(result));
      yield* nodeRows(result, []);
    },
  };
}

/** A row for each member or, where their solutions were kept, for each node of each member. */
export function* sweepCsv({ members }: SweepData): Chunks {
  const sample = members.find(({ solution }) => solution?.x.length)?.solution;
  const columns = sweepColumns(members);
  const nodal = sample ? names(sample) : [];
  yield csvRow([...columns.map(({ name }) => name), 'status', ...nodal]);
  for (const member of members) {
    const cells = [...columns.map((column) => column.of(member)), member.status];
    if (member.solution?.x.length) yield* nodeRows(member.solution, cells);
    else yield csvRow([...cells, ...nodal.map(() => undefined)]);
  }
}
