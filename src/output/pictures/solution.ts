import { type Frame, type SolutionData, solutionRecord } from '../data.js';
import { figureSvg } from './figure.js';
import { spread } from './line.js';
import { numberLabel, parametersLabel } from './text.js';
import { curveRows, historyRows, planeRows } from './views.js';

const MOST_CURVES = 8;
const CURVES_BESIDE_A_MAP = 5;
const MOST_KEPT_FRAMES = 256;
const MOST_KEPT_NODES = 2049;

const timeLabel = ({ t }: Frame) => (t === undefined ? undefined : `t = ${numberLabel(t, 4)}`);

function thinned({ t, x, anchor, offset, values, exact }: Frame): Frame {
  const nodes = spread(x.length, MOST_KEPT_NODES);
  const thin = (array: Float64Array) => Float64Array.from(nodes, (i) => array[i]);
  const each = (arrays: Frame['values']) =>
    Object.fromEntries(Object.entries(arrays).map(([name, a]) => [name, thin(a)]));
  return {
    t,
    x: thin(x),
    anchor: { x: thin(anchor.x) },
    offset: { x: thin(offset.x) },
    values: each(values),
    exact: exact && each(exact),
  };
}

/** Keeps as much of the snapshots of a 1D problem as a picture can show, however many there are. */
export function history() {
  let frames: Frame[] = [];
  let latest: Frame | undefined;
  let [seen, stride] = [0, 1];
  return {
    add(frame: Frame): void {
      if (frame.y) return;
      latest = thinned(frame);
      if (seen++ % stride === 0) frames.push(latest);
      if (frames.length <= MOST_KEPT_FRAMES) return;
      frames = frames.filter((_, k) => k % 2 === 0);
      stride *= 2;
    },
    frames: (): Frame[] => (latest && latest !== frames.at(-1) ? [...frames, latest] : frames),
  };
}

/**
 * A heat map in 2D. In 1D, curves: the solution, or its `snapshots`, with a space-time map where those are many.
 * `stacked` puts the two views one below the other, for a narrow screen.
 */
export function solutionPicture(result: SolutionData, snapshots: readonly Frame[] = [], stacked = false): string {
  const many = snapshots.length > MOST_CURVES;
  const shown = spread(snapshots.length, many ? CURVES_BESIDE_A_MAP : MOST_CURVES).map((k) => snapshots[k]);
  const frames = shown.length > 0 ? shown : [result];
  const family = frames.map((frame) => ({ label: timeLabel(frame) ?? 'computed', frame }));
  const rows = result.y ? planeRows(result) : [...(many ? historyRows(snapshots) : []), ...curveRows(family)];
  return figureSvg({
    record: solutionRecord(result),
    notes: [
      !result.converged && 'NOT CONVERGED',
      parametersLabel(result.parameters),
      frames.length === 1 && timeLabel(frames[0]),
      result.error !== undefined && Number.isFinite(result.error) && `error ${numberLabel(result.error, 2)}`,
    ],
    rows: stacked ? rows.flatMap((row) => row.panels.map((panel) => ({ ...row, panels: [panel] }))) : rows,
  });
}
