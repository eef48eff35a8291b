import { expect, test } from 'vitest';
import { sweepJson } from '../../src/output/json.js';
import { mergeShards, parseShard } from '../../src/output/merge.js';
import { failed, frame1d, member, record, textOf } from './samples.js';

const members = [member(0.5), failed(-1, 'no mesh'), { ...member(0.25), solution: frame1d(0.25, 4) }];

const text = (index, changes = {}, own = members.slice(index - 1, index)) =>
  textOf(sweepJson({ ...record, members: own, shard: { index, count: 4, members: 3, job: 'a', ...changes } }));
const merge = (...texts) => mergeShards(texts.map((content, k) => parseShard(content, `file${k}`)));

test('shards in any order, one of them empty, give the whole sweep', () => {
  expect(merge(text(3), text(4), text(1), text(2))).toEqual({ ...record, seconds: 2, members });
});

test.each([
  ['a missing shard', [text(1), text(2), text(4)], 'shard 3 of 4 is missing'],
  ['several missing', [text(3)], 'shards 1-2,4 of 4 are missing'],
  ['a duplicate', [text(1), text(2), text(2), text(4)], 'file1 and file2 are both shard 2/4'],
  ['a foreign shard', [text(1), text(2, { job: 'b' }), text(3), text(4)], 'file1 and file0 belong to different sweeps'],
  ['another division', [text(1), text(2, { count: 2 })], 'one of 2 shards'],
  ['lost members', [text(1), text(2, {}, []), text(3), text(4)], 'hold 2 members, but the sweep has 3'],
  ['a cut file', [text(1).slice(0, -20)], 'file0 is not JSON, or was cut short'],
  ['other JSON', ['null'], 'not the result of a sweep'],
  ['a whole sweep', [textOf(sweepJson({ ...record, members }))], 'not a shard'],
  ['a damaged member', [text(1, {}, [{}])], 'file0 is damaged'],
  ['a later version', [text(1).replace('"version":1', '"version":2')], 'format version 2'],
])('%s is refused', (_, texts, message) => {
  expect(() => merge(...texts)).toThrow(message);
});

test('a mixture of backends is reported', () => {
  const { warnings } = merge(text(1).replace('"cpu"', '"gpu"'), text(2), text(3), text(4));
  expect(warnings).toEqual([expect.stringContaining('different backends')]);
});
