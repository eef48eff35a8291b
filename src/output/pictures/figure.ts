/** A whole picture: a title, a legend, and panels in rows of two. */

import type { Method } from '../../problem/schema/method.js';
import type { Problem } from '../../problem/schema/problem.js';
import { escapeXml } from '../escape.js';
import { embeddedJson } from '../json.js';
import type { ValueAxis } from './axis.js';
import { BAR_WIDTH, colourBar } from './heat.js';
import { axisRoom, HEIGHT, INK, type Panel, panelMarkup, type Stroke, strokeMarkup, WIDTH } from './panel.js';
import { element, shorten, text, textWidth } from './text.js';

export interface Key extends Stroke {
  label: string;
}

export interface Row {
  panels: readonly Panel[];
  legend?: readonly Key[];
  /** The colour bar of the row's heat maps. */
  colours?: ValueAxis;
}

export interface Figure {
  /** Kept whole in the file. */
  record: { problem: Problem; method?: Method };
  /** Said after the title, and before the method. */
  notes: readonly (string | undefined | false)[];
  rows: readonly Row[];
}

const MARGIN = 12;
const GAP = 22;
const LINE = 20;

const titleOf = ({ title, equations }: Problem) => title ?? [equations].flat().join(';  ');

function methodLabel({ mesh, scheme, time, intervals, steps }: Method): string {
  const name = (choice: string | { type: string }) => (typeof choice === 'string' ? choice : choice.type);
  const parts = [
    mesh && `${name(mesh)} mesh`,
    scheme && `${name(scheme)} scheme`,
    time && name(time),
    intervals && `N = ${[intervals].flat().join('×')}`,
    steps && `M = ${steps}`,
  ];
  return parts.filter(Boolean).join(', ');
}

function legend(keys: readonly Key[], left: number, right: number, top: number): { markup: string; height: number } {
  let [x, y] = [left, top + LINE / 2];
  const entries = keys.map((key) => {
    const label = shorten(key.label, right - left - 32, 12);
    const width = 32 + textWidth(label);
    if (x > left && x + width > right) [x, y] = [left, y + LINE];
    const pixels = [0, 13, 26].map((step) => [x + step, y] as const);
    const markup = strokeMarkup([pixels], key, [pixels[1]]) + text(label, x + 32, y + 4);
    x += width + 16;
    return markup;
  });
  return { markup: entries.join(''), height: keys.length > 0 ? y + LINE / 2 - top : 0 };
}

export function figureSvg({ record, notes, rows }: Figure): string {
  const widest = (room: (row: Row) => number | undefined) => Math.max(0, ...rows.map((row) => room(row) ?? 0));
  const columnRoom = (k: number) => widest(({ panels }) => panels[k] && axisRoom(panels[k].y));
  const left = MARGIN + columnRoom(0);
  const columns = [left, left + WIDTH + GAP + columnRoom(1)];
  const right = columns[1] + WIDTH;
  const width = Math.ceil(right + GAP + widest(({ colours }) => colours && BAR_WIDTH + axisRoom(colours) + 4));

  const title = titleOf(record.problem);
  const subtitle = [...notes, methodLabel(record.method ?? {})].filter(Boolean).join('  ·  ');
  let markup =
    text(shorten(title, width - left - MARGIN, 17), left, 28, { 'font-size': 16, 'font-weight': 'bold' }) +
    text(shorten(subtitle, width - left - MARGIN, 12), left, 48, { fill: '#555' });
  let top = 58;
  for (const row of rows) {
    top += 26;
    const placed = (x: number, inner: string) =>
      element('g', { transform: `translate(${Math.round(x)} ${top})` }, inner);
    markup += row.panels.map((panel, k) => placed(columns[k], panelMarkup(panel))).join('');
    if (row.colours) markup += placed(right, colourBar(row.colours, GAP - 4));
    top += HEIGHT + 52;
    const keys = legend(row.legend ?? [], left, right, top);
    markup += keys.markup;
    top += keys.height + 6;
  }

  const height = top + 4;
  const attributes = {
    xmlns: 'http://www.w3.org/2000/svg',
    'xmlns:xlink': 'http://www.w3.org/1999/xlink',
    width,
    height,
    viewBox: `0 0 ${width} ${height}`,
    role: 'img',
    'font-family': 'Arimo, Arial, Helvetica, sans-serif',
    'font-size': 12,
    fill: INK,
  };
  const about = element('title', {}, escapeXml(title)) + element('metadata', {}, embeddedJson(record));
  return element('svg', attributes, `\n${about}${element('rect', { width, height, fill: '#fff' })}${markup}`);
}
