/** What a painter needs to draw a plane, and the camera. */

import { interpolateViridis } from 'd3-scale-chromatic';
import { mat4 } from 'wgpu-matrix';

export interface View {
  surface: boolean;
  mesh: boolean;
  stretch: boolean;
  playing: boolean;
  /** The camera's angles, in radians. */
  turn: number;
  tilt: number;
}

export interface Scene {
  /** Where the nodes are drawn along each axis, from 0 to 1. */
  readonly shares: readonly Float64Array[];
  readonly range: readonly [number, number];
  readonly view: View;
}

export const COLOURS = Array.from({ length: 64 }, (_, k) => interpolateViridis(k / 63));

/** Takes (x, y, u), each from 0 to 1, to clip space: from straight above for a heat map. */
export function cameraOf({ surface, turn, tilt }: View): Float32Array {
  if (!surface) return mat4.ortho(0, 1, 0, 1, -2, 2);
  const eye = [
    0.5 + 2.6 * Math.cos(tilt) * Math.cos(turn),
    0.5 + 2.6 * Math.cos(tilt) * Math.sin(turn),
    0.25 + 2.6 * Math.sin(tilt),
  ];
  const camera = mat4.multiply(mat4.perspective(0.62, 1, 0.5, 6), mat4.lookAt(eye, [0.5, 0.5, 0.25], [0, 0, 1]));
  return mat4.scale(camera, [1, 1, 0.6]);
}
