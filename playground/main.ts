import { dial } from './dial.js';
import { editor, showEquations, showError } from './editor.js';
import { EXAMPLES } from './examples.js';
import { connect } from './messages.js';
import { byId, create } from './page.js';
import { fragmentOf, sharedIn } from './share.js';
import { stage } from './stage.js';
import type { Job } from './tasks.js';

const TYPING_MILLISECONDS = 300;
/** A solve may finish in this time before the next one replaces it, so that a dragged slider shows pictures. */
const GRACE_MILLISECONDS = 200;

const ask = connect(new Worker(new URL('worker.js', import.meta.url), { type: 'module' }));
const planes = stage(ask);
const slider = dial(refresh);
const narrow = matchMedia('(max-width: 600px)');
const [examples, backend] = [byId<HTMLSelectElement>('example'), byId<HTMLSelectElement>('backend')];

const job = (): Job => ({
  text: editor.value,
  parameters: Object.fromEntries(slider.set),
  backend: backend.value as Job['backend'],
});

let described: { text: string; isPlane: boolean } | undefined;

async function describe(text: string) {
  const { lines, parameters, isPlane, hasGpu } = await ask('describe', text);
  showEquations(lines);
  slider.offer(parameters);
  backend.options[1].disabled = !hasGpu;
  for (const id of ['planes', 'scale', 'plane-controls']) byId(id).hidden = !isPlane;
  byId('pictures').hidden = isPlane;
  return { text, isPlane };
}

async function show(signal: AbortSignal): Promise<void> {
  if (described?.text !== editor.value) described = await describe(editor.value);
  showError();
  const request = { ...job(), uniform: byId('uniform').checked, narrow: narrow.matches };
  if (described.isPlane) {
    await planes.ready;
    return ask('play', request, { signal, onNews: planes.show });
  }
  const busy = setTimeout(() => byId('status').replaceChildren('Solving…'), 500);
  const found = await ask('pictures', request, { signal }).finally(() => clearTimeout(busy));
  for (const old of byId('pictures').querySelectorAll('img')) URL.revokeObjectURL(old.src);
  const images = found.flatMap(({ svg, summary }) =>
    svg ? create('img', { src: URL.createObjectURL(new Blob([svg], { type: 'image/svg+xml' })), alt: summary }) : [],
  );
  await Promise.all(images.map((image) => image.decode()));
  byId('pictures').replaceChildren(...images);
  byId('status').textContent = found.map(({ summary }, k) => (k ? `Uniform mesh: ${summary}` : summary)).join('\n');
}

let showing: AbortController | undefined;
let isStale = false;

/** Shows the latest state of the controls, skipping those in between. */
async function refresh(): Promise<void> {
  isStale = true;
  const earlier = showing;
  if (earlier) return void setTimeout(() => earlier.abort(), GRACE_MILLISECONDS);
  while (isStale) {
    isStale = false;
    showing = new AbortController();
    const { signal } = showing;
    await show(signal).catch(({ message }) => {
      if (isStale) return;
      showError(message);
      byId('status').textContent = 'Not solved. Any picture above is of an earlier problem.';
    });
  }
  showing = undefined;
}

let task: AbortController | undefined;

/** Runs one longer task at a time, with its progress and a way to stop it. */
async function run<T extends 'study' | 'verify' | 'bench' | 'download'>(name: T, format = '') {
  task?.abort();
  const own = new AbortController();
  task = own;
  const [progress, report] = [byId<HTMLProgressElement>('progress'), byId('report')];
  progress.removeAttribute('value');
  progress.hidden = byId('stop').hidden = false;
  const onNews = ({ fraction, text }: { fraction: number; text?: string }) =>
    text ? report.replaceChildren(text) : progress.setAttribute('value', String(fraction));
  try {
    const value: string | Blob = await ask(name, { ...job(), format } as never, { signal: own.signal, onNews });
    if (typeof value === 'string') return report.replaceChildren(value);
    const link = create('a', { href: URL.createObjectURL(value), download: `solution.${format}` });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  } catch (error) {
    if (!own.signal.aborted) report.textContent = (error as Error).message;
  } finally {
    if (task === own) progress.hidden = byId('stop').hidden = true;
  }
}

function load(text: string, parameters: ReadonlyMap<string, number> = new Map()): void {
  editor.value = text;
  described = undefined;
  slider.offer([]);
  for (const [name, value] of parameters) slider.set.set(name, value);
  byId('report').textContent = '';
  void refresh();
}

function loadLink(): void {
  try {
    const shared = sharedIn(location.hash);
    examples.value = shared ? '' : 'convection';
    load(shared?.text ?? EXAMPLES.convection, shared?.parameters);
  } catch (error) {
    showError((error as Error).message);
  }
}

examples.append(...Object.keys(EXAMPLES).map((name) => create('option', { value: name }, name)));
examples.addEventListener('change', () => load(EXAMPLES[examples.value]));
for (const control of [backend, byId('uniform'), narrow]) control.addEventListener('change', refresh);
let typing: ReturnType<typeof setTimeout>;
editor.addEventListener('input', () => {
  clearTimeout(typing);
  typing = setTimeout(refresh, TYPING_MILLISECONDS);
});
for (const button of document.querySelectorAll<HTMLElement>('[data-task], [data-format]')) {
  button.addEventListener('click', () => run((button.dataset.task ?? 'download') as 'download', button.dataset.format));
}
byId('stop').addEventListener('click', () => task?.abort());
byId('share').addEventListener('click', async () => {
  history.replaceState(null, '', fragmentOf({ text: editor.value, parameters: slider.set }));
  const isCopied = await navigator.clipboard?.writeText(location.href).then(
    () => true,
    () => false,
  );
  byId('report').textContent = isCopied ? 'The link is copied.' : 'The link is in the address bar.';
});
addEventListener('hashchange', loadLink);
loadLink();
