/** A study laid out as papers print it: a column for each N, and under each row of errors its orders. */

import type { StudyCell, StudyErrors, StudyResult } from '../study/types.js';

/** Text that is the user's or ours, or a number and the way to round it. */
export type Entry = string | { readonly value: number; readonly style: 'error' | 'order' | 'parameter' };

export interface StudyTable {
  /** How many leading columns hold labels. */
  readonly labels: number;
  readonly head: Entry[][];
  /** The lines of each row of the study, and last those of the maxima. */
  readonly groups: Entry[][][];
  readonly caption: string[];
  /** Why cells failed. */
  readonly notes: string[];
}

const figure = (value: number | undefined, style: 'error' | 'order'): Entry => {
  if (value === undefined) return '';
  return Number.isFinite(value) ? { value, style } : 'failed';
};

function linesOf(cells: readonly (StudyErrors & Partial<StudyCell>)[], mark: (status?: string) => string): Entry[][] {
  const names = Object.keys(cells[0].errors);
  const lines: Entry[][] = [];
  const line = (label: string, entries: Entry[]) => {
    if (entries.some((entry) => entry !== '')) lines.push([label, ...entries]);
  };
  const block = (label: string, read: (cell: (typeof cells)[number]) => (number | undefined)[]) => {
    const errors = cells.map((cell) => {
      const entry = figure(read(cell)[0], 'error');
      const note = mark(cell.status);
      return note ? `${typeof entry === 'string' ? entry : plainText(entry)} ${note}` : entry;
    });
    line(label, errors);
    line(
      'published',
      cells.map((cell) => figure(read(cell)[1], 'error')),
    );
    line(
      'order',
      cells.map((cell) => figure(read(cell)[2], 'order')),
    );
  };
  if (names.length > 1) {
    for (const name of names) {
      block(`error in ${name}`, (cell) => [cell.errors[name], own(cell.publishedErrors, name), own(cell.orders, name)]);
    }
  }
  if (names.length === 1 || cells.some((cell) => cell.published !== undefined)) {
    block('error', (cell) => [cell.error, cell.published, cell.order]);
  }
  return lines;
}

/** An unknown may be called `constructor`. */
export const own = (values: Record<string, number> | undefined, name: string): number | undefined =>
  values && Object.hasOwn(values, name) ? values[name] : undefined;

/** A power of two such as 2^-20 is shown as one. */
function parameterText(value: number): string {
  const power = Math.log2(value);
  if (Number.isInteger(power) && power < -2 && 2 ** power === value) return `2^${power}`;
  const rounded = Number(value.toPrecision(6));
  return rounded !== 0 && Math.abs(rounded) < 0.1 ? rounded.toExponential() : String(rounded);
}

export function plainText(entry: Entry): string {
  if (typeof entry === 'string') return entry;
  if (entry.style === 'parameter') return parameterText(entry.value);
  if (entry.style === 'order') return entry.value.toFixed(2);
  return entry.value.toExponential(4).replace(/e([+-])(\d)$/, 'e$10$2');
}

export function tabulate({ title, citation, measure, varied, columns, cells, maxima }: StudyResult): StudyTable {
  const reasons = [...new Set(cells.map((cell) => cell.status))].filter((status) => status !== 'ok');
  const mark = (status = 'ok') => (status === 'ok' ? '' : `(${reasons.indexOf(status) + 1})`);
  const names = varied.length > 0 ? varied : [''];
  const labelled = (label: Entry[], lines: Entry[][]) =>
    lines.map((line, i) => [...names.map((_, j) => (i === 0 ? (label[j] ?? '') : '')), ...line]);
  const groups: Entry[][][] = [];
  for (let start = 0; start < cells.length; start += columns.length) {
    const label = varied.map((name): Entry => ({ value: cells[start].parameters[name], style: 'parameter' }));
    groups.push(labelled(label, linesOf(cells.slice(start, start + columns.length), mark)));
  }
  if (groups.length > 1) groups.push(labelled(['max'], linesOf(maxima, mark)));
  const head = [['', ...columns.map(({ N }) => `N = ${N}`)]];
  if (columns[0].M !== undefined) head.push(['', ...columns.map(({ M }) => `M = ${M}`)]);
  const table = [labelled(names, head), ...groups];
  const [first, ...rest] = varied.length > 0 ? table : table.map((lines) => lines.map((line) => line.slice(1)));
  return {
    labels: varied.length + 1,
    head: first,
    groups: rest,
    caption: [title, citation, measure].filter((text) => text !== undefined),
    notes: reasons.map((reason) => `${mark(reason)} ${reason}`),
  };
}
