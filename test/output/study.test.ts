import { study } from 'thinlayer';
import { expect, test } from 'vitest';
import { formatStudy } from '../../src/output/study.js';
import { example } from '../problems.js';

const table = (title) =>
  study(example('literature/bakhvalov-reaction-shishkin').replace(/^title:.*/m, `title: '${title}'`));

test('every format holds the errors', async () => {
  const result = await table('A table');
  const { error } = result.cells[0];
  expect(formatStudy(result, 'csv')).toContain(String(error));
  for (const format of ['text', 'markdown', 'latex'])
    expect(formatStudy(result, format)).toContain(error.toExponential(4).slice(0, 6));
});

test('a title stays text in LaTeX and Markdown', async () => {
  const result = await table('\\input{x} 5% <b>');
  expect(formatStudy(result, 'latex')).not.toMatch(/\\input|5%/);
  expect(formatStudy(result, 'markdown')).toContain('\\<b\\>');
});
