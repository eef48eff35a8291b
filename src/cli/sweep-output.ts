/** How `sweep` and `merge` hand over their members. */

import { writeWhole } from '../node/files.js';
import { sweepColumns } from '../output/columns.js';
import { sweepCsv } from '../output/csv.js';
import { type Chunks, extent, type MemberData, type SweepData } from '../output/data.js';
import { sweepJson } from '../output/json.js';
import type { OutputFlags } from './flags.js';
import { errorFigure, type Field, fieldLines, figure, parametersText, runFields, writtenField } from './report.js';
import type { Target } from './targets.js';
import { fail, print, warn } from './terminal.js';

export const SWEEP_FILES: Record<string, (result: SweepData) => Promise<Chunks>> = {
  '.csv': async (result) => sweepCsv(result),
  '.json': async (result) => sweepJson(result),
  '.npz': async (result) => (await import('../output/npz.js')).sweepNpz(result),
};

export const SWEEP_FORMATS = ['text', 'summary', 'json', 'csv'] as const;
export type SweepOutputFlags = OutputFlags<(typeof SWEEP_FORMATS)[number]>;

const COLUMN_WIDTH = 13;

function* table(members: readonly MemberData[]): Chunks {
  const columns = sweepColumns(members);
  const line = (cells: readonly string[], status: string) =>
    `${cells.map((cell, k) => cell.padStart(Math.max(COLUMN_WIDTH, columns[k].name.length))).join('  ')}  ${status}\n`;
  yield line(
    columns.map(({ name }) => name),
    'status',
  );
  for (const member of members) {
    const cells = columns.map(({ of, kind }) => {
      const value = of(member) ?? Number.NaN;
      return Number.isNaN(value) ? '-' : kind === 'quality' ? errorFigure(value) : figure(value);
    });
    yield line(cells, member.status);
  }
  yield '\n';
}

function summary(result: SweepData, failed: number): Field[] {
  const { members, shard } = result;
  const columns = sweepColumns(members);
  const over = (name: string) => {
    const column = columns.findLast((candidate) => candidate.name === name);
    return extent(column ? [Float64Array.from(members, (member) => column.of(member) ?? Number.NaN)] : []);
  };
  const ranges = Object.keys(members.find(({ status }) => status === 'ok')?.min ?? {}).map(
    (unknown) => `${unknown} from ${figure(over(`min.${unknown}`)[0])} to ${figure(over(`max.${unknown}`)[1])}`,
  );
  return [
    ['problem', result.problem.title],
    ['members', `${members.length}, ${failed > 0 ? `${failed} failed` : 'all solved'}`],
    ['shard', shard && `${shard.index}/${shard.count} of a sweep of ${shard.members}`],
    ...runFields(result),
    ...['error', 'estimate', 'bound'].map((name): Field => {
      const [, worst] = over(name);
      return [name, worst >= 0 && `${errorFigure(worst)} (of the worst member)`];
    }),
    ['values', ranges.join(', ')],
  ];
}

export async function writeSweepFiles(result: SweepData, targets: readonly Target[]): Promise<void> {
  for (const { path, extension, isPicture } of targets) {
    if (!isPicture) await writeWhole(path, await SWEEP_FILES[extension](result));
  }
}

/** By default the members are listed unless a file has them. */
export async function printSweep(
  result: SweepData,
  { format }: SweepOutputFlags,
  written: readonly Target[],
): Promise<void> {
  const { members } = result;
  const failures = members.filter(({ status }) => status !== 'ok');
  warn(...result.warnings);
  if (format === 'json' || format === 'csv') await print(await SWEEP_FILES[`.${format}`](result));
  else {
    const listed = format ? format === 'text' : written.every(({ isPicture }) => isPicture);
    if (listed && members.length > 0) await print(table(members));
    await print(fieldLines([...summary(result, failures.length), writtenField(written)]));
  }
  if (failures.length === 0) return;
  const [{ parameters, status }] = failures;
  fail(`${failures.length} of ${members.length} members failed. The first (${parametersText(parameters)}): ${status}`);
}
