import type { Piece } from './mesh.js';

/** Equal cells between two anchors, in two halves so that each node is measured from the nearer one. */
export function uniformPieces(from: number, to: number, intervals: number): Piece[] {
  const width = (to - from) / intervals;
  const second = intervals >> 1;
  return [
    { intervals: intervals - second, anchor: from, fine: false, width, origin: 0 },
    { intervals: second, anchor: to, fine: false, width, origin: second },
  ];
}

/** Shares `total` intervals, at least one each, among the stretches between `points` in proportion to their lengths. */
export function shareByLength(points: readonly number[], total: number): number[] {
  const last = points.length - 1;
  const counts = new Array<number>(last);
  for (let j = 1, given = 0; j <= last; j++) {
    const due = Math.round((total * (points[j] - points[0])) / (points[last] - points[0]));
    const upTo = Math.min(Math.max(due, given + 1), total - (last - j));
    counts[j - 1] = upTo - given;
    given = upTo;
  }
  return counts;
}
