import { schemeCategory10 } from 'd3-scale-chromatic';
import { type Column, sweepColumns } from '../columns.js';
import { extent, type Frame, type MemberData, type SweepData, stamp } from '../data.js';
import { fittingAxis } from './axis.js';
import { figureSvg, type Key, type Row } from './figure.js';
import { spread } from './line.js';
import type { Panel } from './panel.js';
import { parametersLabel } from './text.js';
import { curveRows, planeRows } from './views.js';

const MOST_POINTS = 2000;
const MOST_DOTS = 48;

/** The members whose solutions a picture shows. */
export function picturedMembers(members: readonly MemberData[], dimensions: number): MemberData[] {
  const solved = members.filter(({ status }) => status === 'ok');
  return spread(solved.length, dimensions === 1 ? 7 : 2).map((k) => solved[k]);
}

const GROUPS: Record<string, (column: Column) => boolean> = {
  'Wall flux': ({ name }) => name.startsWith('flux.'),
  'Values at points': ({ name }) => name.endsWith(')'),
  Extremes: ({ name }) => /^(min|max)\./.test(name),
  Accuracy: ({ kind }) => kind === 'quality',
};

/** Beside the largest flux, one that is this much smaller is rounding, and would squeeze a logarithmic axis. */
const NEGLIGIBLE = 1e-13;

/** What the sweep found, against the parameter that takes the most values; a line if no other varies, else dots. */
function trendRows(members: readonly MemberData[], varying: readonly Column[]): Row[] {
  const [parameter] = varying;
  const sorted = members.toSorted((a, b) => (parameter.of(a) as number) - (parameter.of(b) as number));
  const valuesOf = (column: Column) => sorted.map((member) => column.of(member) ?? Number.NaN);
  const x = fittingAxis(parameter.name, extent([valuesOf(parameter)]), 50, 0.03);
  const positions = valuesOf(parameter).map((value) => x.share(value));
  const style = varying.length > 1 ? { width: 0, dots: 2 } : { dots: members.length <= MOST_DOTS ? 2.2 : undefined };
  const columns = sweepColumns(members).filter(({ kind }) => kind !== 'parameter');
  const groups = Object.entries(GROUPS)
    .map(([heading, belongs]) => ({ heading, columns: columns.filter(belongs) }))
    .filter((group) => group.columns.length > 0);

  const rows: { panels: Panel[]; legend: Key[] }[] = [];
  for (const [k, { heading, columns }] of groups.entries()) {
    if (k % 2 === 0) rows.push({ panels: [], legend: [] });
    const { panels, legend } = rows[rows.length - 1];
    const signed = columns.map(valuesOf);
    // A flux grows like the inverse of the layer's width, with either sign.
    const least = NEGLIGIBLE * Math.max(...extent(signed).map(Math.abs));
    const sizes = signed.map((values) =>
      values.map((value) => (Math.abs(value) > least ? Math.abs(value) : Number.NaN)),
    );
    const bySize = heading === 'Wall flux' && sizes.some((values) => extent([values]).reduce((a, b) => b / a) > 100);
    const series = bySize ? sizes : signed;
    const y = fittingAxis(bySize ? 'absolute value' : '', extent(series), 100, 0.05);
    const curves = columns.map(({ name }, c) => {
      const stroke = { ...style, colour: schemeCategory10[legend.length % schemeCategory10.length] };
      legend.push({ ...stroke, label: name });
      return { ...stroke, x: positions, y: series[c].map((value) => y.share(value)) };
    });
    panels.push({ heading, x, y, curves });
  }
  return rows;
}

/** `family` holds the solutions of some of the members. */
export function sweepPicture(
  { members, ...record }: SweepData,
  family: readonly { parameters: Record<string, number>; solution: Frame }[],
): string {
  const sample = spread(members.length, MOST_POINTS).map((k) => members[k]);
  const parameters = sweepColumns(sample).filter(({ kind }) => kind === 'parameter');
  const counts = new Map(parameters.map((column) => [column, new Set(sample.map(column.of)).size]));
  const count = (column: Column) => counts.get(column) as number;
  const varying = parameters.filter((column) => count(column) > 1).sort((a, b) => count(b) - count(a));
  const label = (values: Record<string, number>, varies: boolean) =>
    parametersLabel(Object.fromEntries(Object.entries(values).filter((_, k) => count(parameters[k]) > 1 === varies)));

  const labelled = family.map((member) => ({ label: label(member.parameters, true), frame: member.solution }));
  const { t, y } = family[0].solution;
  const failed = members.filter(({ status }) => status !== 'ok').length;
  return figureSvg({
    record: { ...stamp('sweep'), ...record },
    notes: [
      `${family.length} of ${members.length} members${failed > 0 ? ` (${failed} failed)` : ''}`,
      label(family[0].parameters, false),
      t !== undefined && parametersLabel({ t }),
    ],
    rows: [
      ...(y ? labelled.flatMap(({ frame, label }) => planeRows(frame, label)) : curveRows(labelled)),
      ...(varying.length > 0 ? trendRows(sample, varying) : []),
    ],
  });
}
