import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { initWasm, Resvg } from '@resvg/resvg-wasm';

const FONTS = ['400Regular/Arimo_400Regular.ttf', '700Bold/Arimo_700Bold.ttf'];

const packaged = (path: string) => readFile(createRequire(import.meta.url).resolve(path));

let ready: Promise<void> | undefined;

/** Draws an SVG at twice its size. The font comes from a package, so the machine needs none. */
export async function renderPng(svg: string): Promise<Uint8Array<ArrayBuffer>> {
  ready ??= initWasm(packaged('@resvg/resvg-wasm/index_bg.wasm'));
  await ready;
  const fontBuffers = await Promise.all(FONTS.map((font) => packaged(`@expo-google-fonts/arimo/${font}`)));
  const renderer = new Resvg(svg, { fitTo: { mode: 'zoom', value: 2 }, font: { fontBuffers } });
  const image = renderer.render();
  const png = image.asPng() as Uint8Array<ArrayBuffer>;
  image.free();
  renderer.free();
  return png;
}
