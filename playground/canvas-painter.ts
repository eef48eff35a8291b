/** Draws a plane where there is no WebGPU: cell by cell, from the back to the front. */

import { vec3 } from 'wgpu-matrix';
import { spread } from '../src/output/pictures/line.js';
import { COLOURS, cameraOf, type Scene } from './scene.js';

const MOST_NODES = 97;

export function canvasPainter(canvas: OffscreenCanvas) {
  const context = canvas.getContext('2d') as OffscreenCanvasRenderingContext2D;
  return async ({ shares: [xs, ys], range: [low, high], view }: Scene, values: Float64Array): Promise<void> => {
    const camera = cameraOf(view);
    const [columns, rows] = [xs, ys].map(({ length }) => spread(length, MOST_NODES));
    const nodes = rows.map((j) =>
      columns.map((i) => {
        const height = Math.max(0, Math.min(1, (values[i + j * xs.length] - low) / (high - low)));
        const [x, y, depth] = vec3.transformMat4([xs[i], ys[j], height], camera);
        return { x: ((1 + x) * canvas.width) / 2, y: ((1 - y) * canvas.height) / 2, depth, height };
      }),
    );
    const cells = nodes
      .slice(1)
      .flatMap((row, j) => row.slice(1).map((node, i) => [node, row[i], nodes[j][i], nodes[j][i + 1]]));
    if (view.surface) cells.sort((a, b) => b[0].depth + b[2].depth - a[0].depth - a[2].depth);
    context.fillStyle = '#fff';
    context.fillRect(0, 0, canvas.width, canvas.height);
    for (const corners of cells) {
      const colour =
        COLOURS[Math.round(((COLOURS.length - 1) * corners.reduce((sum, { height }) => sum + height, 0)) / 4)];
      context.fillStyle = colour;
      context.strokeStyle = view.mesh ? '#fff7' : colour;
      context.beginPath();
      for (const { x, y } of corners) context.lineTo(x, y);
      context.closePath();
      context.fill();
      context.stroke();
    }
  };
}
