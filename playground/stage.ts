/** The page's side of a plane: its switches, the turning of the surface, and the labels around the canvases. */

import type { Ask } from './messages.js';
import { byId, create, figure } from './page.js';
import type { Still } from './player.js';
import { COLOURS, type View } from './scene.js';

const ARROWS: Record<string, [number, number]> = {
  ArrowLeft: [1, 0],
  ArrowRight: [-1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

export function stage(ask: Ask) {
  const figures = [...byId('planes').querySelectorAll('figure')];
  const canvases = [...byId('planes').querySelectorAll('canvas')];
  const playing = !matchMedia('(prefers-reduced-motion: reduce)').matches;
  const view: View = { surface: false, mesh: false, stretch: true, playing, turn: -2.2, tilt: 0.55 };

  function change(changes: Partial<View>): void {
    void ask('look', Object.assign(view, changes));
    byId('play').textContent = view.playing ? 'Pause' : 'Play';
  }
  const turn = (across: number, up: number) =>
    change({ turn: view.turn + across, tilt: Math.max(0, Math.min(1.5, view.tilt + up)) });

  byId('play').addEventListener('click', () => change({ playing: !view.playing }));
  for (const key of ['surface', 'mesh', 'stretch'] as const)
    byId(key).addEventListener('change', () => change({ [key]: byId(key).checked }));
  for (const canvas of canvases) {
    canvas.addEventListener(
      'pointermove',
      ({ buttons, movementX, movementY }) => buttons && turn(-movementX / 100, movementY / 100),
    );
    canvas.addEventListener('keydown', (event) => {
      if (!view.surface || !ARROWS[event.key]) return;
      event.preventDefault();
      turn(0.15 * ARROWS[event.key][0], 0.1 * ARROWS[event.key][1]);
    });
  }
  byId('colours').style.background = `linear-gradient(to right, ${COLOURS})`;
  change({});
  const transfer = canvases.map((canvas) => canvas.transferControlToOffscreen());

  return {
    ready: ask('attach', transfer, { transfer }),
    show({ status, range, planes }: Still): void {
      if (byId('status').textContent !== status) byId('status').textContent = status;
      [byId('low').textContent, byId('high').textContent] = range.map(figure);
      figures.forEach((element, k) => {
        element.hidden = !planes[k];
        if (!planes[k]) return;
        const labels = planes[k].axes.flatMap(({ ticks }, axis) =>
          ticks
            .filter(({ label }) => label && !view.surface)
            .map(({ share, label }) => {
              const span = create('span', { className: 'xy'[axis], textContent: label });
              span.style[axis ? 'bottom' : 'left'] = `${100 * share}%`;
              return span;
            }),
        );
        for (const old of element.querySelectorAll('span')) old.remove();
        canvases[k].after(...labels);
        (element.lastElementChild as HTMLElement).textContent = planes[k].caption;
      });
    },
  };
}
