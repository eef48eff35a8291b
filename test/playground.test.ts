/** The playground in real Chromium: the one named by CHROMIUM, the one on the PATH, or the dev dependency's. */

import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { get } from 'node:http';
import { delimiter, join } from 'node:path';
import { decode } from 'fast-png';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { workspace } from './cli/command.js';

const WEBGPU = [
  '--enable-unsafe-webgpu',
  '--enable-features=Vulkan',
  '--use-vulkan=swiftshader',
  '--use-webgpu-adapter=swiftshader',
  '--use-angle=swiftshader',
];
const PLANE = `
domain: { x: [0, 1], y: [0, 1], t: [0, 1] }
equations: u_t - 1e-6*(u_xx + u_yy) + u_x + u_y = 1
boundary: { all: u = 0 }
initial: { u: 0 }
method: { intervals: 16, steps: 8 }`;

let server: ReturnType<ReturnType<typeof workspace>['start']>;
let address: string;
const browsers = [];

async function executable() {
  const onPath = process.env.PATH.split(delimiter).flatMap((folder) =>
    ['chromium', 'google-chrome'].map((name) => join(folder, name)),
  );
  return (
    process.env.CHROMIUM ?? onPath.find(existsSync) ?? (await import('@sparticuz/chromium')).default.executablePath()
  );
}

async function open({ webgpu = true, problem = undefined, viewport = { width: 1300, height: 900 } } = {}) {
  const args = ['--disable-background-networking', ...(webgpu ? WEBGPU : ['--disable-gpu'])];
  const { LD_LIBRARY_PATH, VK_ICD_FILENAMES, EGL_PLATFORM, ...env } = process.env;
  browsers[Number(webgpu)] ??= await chromium.launch({ executablePath: await executable(), args, env });
  const page = await browsers[Number(webgpu)].newPage({ viewport });
  page.setDefaultTimeout(60_000);
  await page.goto(address + (problem ? `#${new URLSearchParams({ problem })}` : ''));
  return page;
}

const shows = (page, selector, text) => page.locator(selector).filter({ hasText: text }).first().waitFor();
const picture = async (page) => (await page.locator('#pictures img').first().screenshot()).toString('base64');

/** The red, green and blue of the first canvas, at shares of its width and height from the lower left. */
async function canvasColours(page) {
  const { data, width, height, channels } = decode(await page.locator('canvas').first().screenshot());
  return (x, y) => [
    ...data.slice(channels * (Math.floor((1 - y) * height) * width + Math.floor(x * width))).slice(0, 3),
  ];
}

beforeAll(async () => {
  server = workspace().start('playground --port 0');
  [address] = /http:\S+/.exec(String((await once(server.stdout, 'data'))[0]));
});

afterAll(async () => {
  server.kill();
  for (const browser of browsers) await browser?.close();
});

test('the server gives its own files, and nothing else', async () => {
  const { hostname, port } = new URL(address);
  const statusOf = async (path) => (await once(get({ hostname, port, path }), 'response'))[0].resume().statusCode;
  expect(hostname).toBe('127.0.0.1');
  expect(
    await Promise.all(['/', '/main.js?a', '/../../package.json', '/%2e%2e/node/cli.js', '/constructor'].map(statusOf)),
  ).toEqual([200, 200, 404, 404, 404]);
});

test('a line is solved and typeset, follows the slider by keyboard, and can be shared and downloaded', async () => {
  const page = await open();
  await shows(page, '#status', /Solved on the CPU.*error \d\.\d\de-[789]/);
  expect(await page.locator('#equations math').count()).toBe(3);
  const before = await picture(page);
  await page.locator('#slider').press('End');
  await shows(page, '#value', /^1$/);
  await expect.poll(() => picture(page), { timeout: 30_000 }).not.toBe(before);

  await page.locator('#uniform').press('Space');
  await shows(page, '#status', 'Uniform mesh');
  expect(await page.locator('#pictures img').count()).toBe(2);

  await page.locator('#share').press('Enter');
  const other = await open();
  await other.goto(page.url());
  await shows(other, '#value', /^1$/);
  const [download] = await Promise.all([other.waitForEvent('download'), other.getByText('JSON').click()]);
  const { parameters, values } = JSON.parse(readFileSync(await download.path(), 'utf8'));
  // The top of x - (e^x - 1)/(e - 1).
  expect([parameters.eps, Math.max(...values.u)]).toEqual([
    1,
    expect.closeTo(Math.log(Math.E - 1) - (Math.E - 2) / (Math.E - 1), 4),
  ]);
  await Promise.all([page.close(), other.close()]);
});

test('an error is marked where it lies, and text stays text', async () => {
  const page = await open({
    problem:
      'title: <img src=x onerror="document.title=1">\ndomain: { x: [0, 1] }\nequations: u_xx = sinn(x)\nboundary: { all: u = 0 }',
  });
  await shows(page, '#error', /Line 3: .*"sinn".*"sin"/);
  expect(await page.locator('#marks mark span').textContent()).toBe('sinn');
  await page.locator('#problem').fill((await page.locator('#problem').inputValue()).replace('sinn', 'sin'));
  await shows(page, '#status', 'Solved');
  expect(await page.title()).toBe('thinlayer playground');
  await page.close();
});

test('the table, the cross-check and the benchmark run, while the page stays responsive', async () => {
  const page = await open();
  await page.locator('#example').selectOption('reaction');
  await page.getByText('Convergence table').click();
  await shows(page, '#report', /N = 512[\s\S]*order\s+(1\.9|2\.0)/);
  await page.getByText('GPU cross-check').click();
  await shows(page, '#report', /swiftshader.*software[\s\S]*\d\.\d\de-[678] of the largest/i);
  await page.getByText('Benchmark').click();
  await shows(page, '#report', /ns for each unknown on the CPU\s+.* ns for each unknown on the GPU/);
  await page.locator('#stop').click();
  await page.locator('#stop').waitFor({ state: 'hidden' });
  await page.close();
});

test.each([
  [true, 'the GPU'],
  [false, 'the CPU'],
])('with WebGPU %s, a plane plays on %s and fits a phone', async (webgpu, where) => {
  const page = await open({ webgpu, problem: PLANE, viewport: { width: 375, height: 700 } });
  await shows(page, '#status', `Running on ${where}`);
  await page.waitForFunction(
    () =>
      document.querySelector('figcaption').textContent.includes('t = 1.000') &&
      !document.getElementById('play').click(),
  );
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(375);

  // u is min(x, y) outside the layers, which take the upper half of each axis in the layer view: purple is 0, yellow 1.
  const [isPurple, isYellow, isWhite] = [
    ([r, g]) => r < 90 && g < 50,
    ([r, g, b]) => r > 180 && g > 200 && b < 80,
    (colour) => colour.every((value) => value > 250),
  ];
  const looks = (test) => expect.poll(async () => test(await canvasColours(page)), { timeout: 30_000 }).toBe(true);
  await looks((at) => isPurple(at(0.02, 0.02)) && isYellow(at(0.55, 0.55)));
  await page.locator('#stretch').uncheck();
  await looks((at) => !isYellow(at(0.55, 0.55)) && isYellow(at(0.97, 0.97)));
  const plain = await page.locator('canvas').first().screenshot();
  await page.locator('#mesh').check();
  await expect.poll(async () => plain.equals(await page.locator('canvas').first().screenshot())).toBe(false);
  await page.locator('#surface').check();
  await looks((at) => isWhite(at(0.05, 0.95)) && !isWhite(at(0.5, 0.5)));
  await page.locator('#uniform').check();
  await shows(page, 'figcaption', 'uniform mesh');
  await page.close();
});
