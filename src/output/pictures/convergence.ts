import { extent, type Frame } from '../data.js';
import { logAxis } from './axis.js';
import { type Figure, figureSvg, type Key } from './figure.js';
import { familyColour } from './heat.js';
import { spread } from './line.js';
import { parametersLabel, raised } from './text.js';
import { curveRows, planeRows } from './views.js';

interface Cell {
  parameters: Record<string, number>;
  N: number;
  M?: number;
  error: number;
}

interface Series extends Key {
  points: (readonly [count: number, error: number])[];
}

const MOST_ROWS = 12;
const DASHES = ['6 4', '1.5 3'];

/** Lines of the two whole orders nearest to that of `points`, starting below all the data. */
function referenceSlopes({ points }: Series, name: string, start: number): Series[] {
  const [[n0, e0], [n1, e1]] = [points[0], points[points.length - 1]];
  const observed = Math.log(e0 / e1) / Math.log(n1 / n0);
  const lower = Math.min(8, Math.max(1, Math.floor(observed) || 1));
  return [lower, lower + 1].map((order, k) => ({
    label: `${name}${raised(-order)}`,
    colour: '#777',
    width: 1.25,
    dash: DASHES[k],
    points: [n0, n1].map((n) => [n, start * (n0 / n) ** order] as const),
  }));
}

/** The errors of a study on logarithmic axes, beside the layer view of one of its solutions. */
export function convergencePicture(
  { cells, ...record }: Figure['record'] & { cells: readonly Cell[] },
  example: { parameters: Record<string, number>; solution: Frame },
): string {
  const name = cells.every(({ N }) => N === cells[0].N) && cells[0].M !== undefined ? 'M' : 'N';
  const counts = [...new Set(cells.map((cell) => cell[name] as number))].sort((a, b) => a - b);
  const byRow = new Map<string, Series['points']>();
  for (const cell of cells.toSorted((a, b) => (a[name] as number) - (b[name] as number))) {
    if (!(cell.error > 0 && Number.isFinite(cell.error))) continue;
    const label = parametersLabel(cell.parameters) || 'error';
    byRow.set(label, [...(byRow.get(label) ?? []), [cell[name] as number, cell.error]]);
  }
  const rows = [...byRow];
  const series = spread(rows.length, MOST_ROWS).map(
    (row, k, shown): Series => ({
      label: rows[row][0],
      points: rows[row][1],
      colour: familyColour(k, shown.length),
      dots: 2.8,
    }),
  );
  if (series.length > 0 && counts.length > 1) {
    const first = (row: Series) => row.points[0][1];
    const worst = series.reduce((a, b) => (first(b) > first(a) ? b : a));
    series.push(...referenceSlopes(worst, name, Math.min(...series.map(first)) / 2));
  }

  const errors = series.map(({ points }) => points.map(([, error]) => error));
  const marks = spread(counts.length, 8).map((k) => counts[k]);
  const x = logAxis(name, extent([counts]), marks);
  const y = logAxis('largest error', extent(errors));
  const curves = series.map((row) => ({
    ...row,
    x: row.points.map(([count]) => x.share(count)),
    y: row.points.map(([, error]) => y.share(error)),
  }));

  const { parameters, solution } = example;
  const [view] = solution.y ? planeRows(solution) : curveRows([{ label: '', frame: solution }]);
  const heading = ['Layer view', parametersLabel(parameters), `N = ${solution.x.length - 1}`]
    .filter(Boolean)
    .join(', ');
  const panels = [
    { heading: 'Convergence', x, y, curves },
    { ...view.panels[1], heading },
  ];
  return figureSvg({ record, notes: [], rows: [{ panels, legend: series, colours: view.colours }] });
}
