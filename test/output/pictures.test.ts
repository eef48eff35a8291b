import { interpolateViridis } from 'd3-scale-chromatic';
import { decode } from 'fast-png';
import { describe, expect, test } from 'vitest';
import { renderPng } from '../../src/node/png.js';
import { convergencePicture } from '../../src/output/pictures/convergence.js';
import { valueAt } from '../../src/output/pictures/line.js';
import { HEIGHT, panelMarkup, WIDTH } from '../../src/output/pictures/panel.js';
import { history, solutionPicture } from '../../src/output/pictures/solution.js';
import { stretchedAxis } from '../../src/output/pictures/stretch.js';
import { sweepPicture } from '../../src/output/pictures/sweep.js';
import { failed, frame1d, frame2d, member, record, solution } from './samples.js';

const lineOf = (frame) => ({ anchor: frame.anchor.x, offset: frame.offset.x });
const wordsOf = (svg) => [...svg.matchAll(/<text.*?>(.*)<\/text>/g)].map(([, inner]) => inner.replace(/<.*?>/g, ''));

/** The distance from x = 1 that a label states. */
function depthOf(label) {
  const number = (text) => Number(text.replace('⁻', '-').normalize('NFKC').replace(/^10-/, '1e-').replace('×10', 'e'));
  return label.startsWith('1 − ') ? number(label.slice(4)) : 1 - number(label);
}

describe('the layer view', () => {
  test.each([1e-4, 1e-8, 1e-20])('labels true distances at eps = %d', (eps) => {
    const transition = 2 * eps * Math.log(64);
    const { ticks } = stretchedAxis('x', [lineOf(frame1d(eps))], WIDTH);
    for (const { share, label } of ticks) {
      const depth = depthOf(label);
      expect(share).toBeCloseTo(
        depth < transition ? 1 - depth / transition / 2 : (1 - depth) / (1 - transition) / 2,
        9,
      );
    }
    expect(ticks.filter(({ share }) => share > 0.5 && share < 1).length).toBeGreaterThanOrEqual(2);
  });

  test('puts the layers of different meshes at their own distances', () => {
    const widths = [1e-3, 1e-6, 1e-9];
    const frames = widths.map((eps) => frame1d(eps, 1024));
    const axis = stretchedAxis('x', frames.map(lineOf), WIDTH);
    expect(axis.ticks.filter(({ label }) => depthOf(label) < 1e-2).length).toBeGreaterThanOrEqual(3);
    frames.forEach((frame, k) => {
      const { indices } = axis.trace(lineOf(frame));
      for (const { share, label } of axis.ticks) {
        const drawn = valueAt(frame.values.u, valueAt(indices, share * (indices.length - 1)));
        expect(drawn).toBeCloseTo(1 - depthOf(label) - Math.exp(-depthOf(label) / widths[k]), 2);
      }
    });
  });
});

test('a heat map has the values where they belong', () => {
  const frame = frame2d(1e-8, [64, 64]);
  const values = { u: Float64Array.from([...frame.y].flatMap((y) => [...frame.x].map((x) => (x + 3 * y) / 4))) };
  const [plain, stretched] = [...solutionPicture(solution({ ...frame, values })).matchAll(/base64,(.*?)"/g)].map(
    ([, text]) => decode(Buffer.from(text, 'base64')),
  );
  const at = ({ data, width, height }, across, up) =>
    data[Math.floor((1 - up) * height) * width + Math.floor(across * width)];
  expect(at(plain, 0.8, 0.2) / 254).toBeCloseTo(0.35, 2);
  expect(at(stretched, 0.8, 0.2) / 254).toBeCloseTo(0.55, 2);
  expect(`#${Buffer.from(plain.palette[254]).toString('hex')}`).toBe(interpolateViridis(1));
});

test('a curve of a million points is small, and keeps a spike one point wide', () => {
  const x = Float64Array.from({ length: 1e6 }, (_, i) => i / 1e6);
  const axis = { title: '', ticks: [] };
  const curves = [{ colour: 'red', x, y: x.map((_, i) => (i === 250_001 ? 0.75 : 0)) }];
  const markup = panelMarkup({ heading: '', x: axis, y: axis, curves });
  expect(markup).toContain(`L${WIDTH / 4} ${HEIGHT / 4}L`);
  expect(markup.length).toBeLessThan(40_000);
});

test('the snapshots kept for a picture are bounded, and span the whole time', () => {
  const kept = history();
  for (let k = 0; k <= 1001; k++) kept.add(frame1d(1e-8, 4, k));
  const times = kept.frames().map(({ t }) => t);
  expect([times[0], times.at(-1)]).toEqual([0, 1001]);
  expect(times.length).toBeLessThanOrEqual(257);
});

const example = { parameters: { eps: 1e-8 }, solution: frame1d() };
const cells = [32, 64, 128].map((N) => ({ parameters: { eps: 1e-8 }, N, error: N ** -2.1 }));
const times = Array.from({ length: 20 }, (_, k) => frame1d(1e-8, 8, k));
const members = [member(1e-8), failed(1e-4, 'no'), member(1e-2)];
const filled = (value) => ({ ...frame1d(), exact: undefined, values: { u: new Float64Array(65).fill(value) } });

test.each([
  ['1D', () => solutionPicture(solution(frame1d())), ['computed', 'exact']],
  ['a constant', () => solutionPicture(solution(filled(3))), ['3']],
  ['no finite value', () => solutionPicture(solution(filled(Number.NaN))), []],
  ['2D', () => solutionPicture(solution(frame2d())), ['y, stretched by the mesh']],
  ['space and time', () => solutionPicture(solution(times[19]), times), ['t', 't = 19']],
  ['a sweep', () => sweepPicture({ ...record, members }, [example]), ['Wall flux', 'flux.right.u']],
  ['convergence', () => convergencePicture({ ...record, cells }, example), ['N−2', 'N−3', '128']],
  ['errors of zero', () => convergencePicture({ ...record, cells: [{ ...cells[0], error: 0 }] }, example), ['32']],
])('a picture of %s is valid SVG with a layer view', async (_, draw, words) => {
  const svg = draw();
  expect(wordsOf(svg)).toEqual(expect.arrayContaining([...words, 'x, stretched by the mesh']));
  expect(svg.replace(/base64,.*?"/g, '')).not.toMatch(/NaN|Infinity|undefined|<b>/);
  // The renderer's XML parser is strict.
  expect((await renderPng(svg)).length).toBeGreaterThan(10_000);
});

test('a PNG has its text, with no font of the machine', async () => {
  const { data, width } = decode(await renderPng(solutionPicture(solution(frame1d()))));
  const title = data.subarray(0, 4 * width * 70);
  expect(title.filter((channel) => channel < 100).length).toBeGreaterThan(3000);
});
