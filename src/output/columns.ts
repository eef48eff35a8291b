import type { ByUnknown } from '../api/types.js';
import type { MemberData, Reading } from './data.js';

export interface Column {
  name: string;
  /** Whether the sweep set this number, found it, or says how good the solution is. */
  kind: 'parameter' | 'finding' | 'quality';
  of(member: MemberData): number | undefined;
}

const QUALITIES = ['error', 'estimate', 'bound'] as const;

export const pointName = ({ x, y }: Reading): string => (y === undefined ? `x=${x}` : `x=${x} y=${y}`);

/** The numbers of a sweep as a table, with a row for each member. */
export function sweepColumns(members: readonly MemberData[]): Column[] {
  const sample = members.find((member) => member.status === 'ok') ?? members[0];
  if (!sample) return [];
  const byUnknown = (name: (unknown: string) => string, pick: (member: MemberData) => ByUnknown | undefined) =>
    Object.keys(pick(sample) ?? {}).map(
      (unknown): Column => ({ name: name(unknown), kind: 'finding', of: (member) => pick(member)?.[unknown] }),
    );
  const reserved = ['status', ...QUALITIES];
  return [
    ...Object.keys(sample.parameters).map(
      (name): Column => ({
        name: reserved.includes(name) ? `parameters.${name}` : name,
        kind: 'parameter',
        of: (member) => member.parameters[name],
      }),
    ),
    ...(['min', 'max'] as const).flatMap((end) =>
      byUnknown(
        (unknown) => `${end}.${unknown}`,
        (member) => member[end],
      ),
    ),
    ...(['left', 'right'] as const).flatMap((side) =>
      byUnknown(
        (unknown) => `flux.${side}.${unknown}`,
        (member) => member.flux?.[side],
      ),
    ),
    ...(sample.at ?? []).flatMap((reading, k) =>
      byUnknown(
        (unknown) => `${unknown}(${pointName(reading)})`,
        (member) => member.at?.[k].values,
      ),
    ),
    ...QUALITIES.filter((name) => members.some((member) => member[name] !== undefined)).map(
      (name): Column => ({ name, kind: 'quality', of: (member) => member[name] }),
    ),
  ];
}
