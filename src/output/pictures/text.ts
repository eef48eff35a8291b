import { escapeXml } from '../escape.js';

const PLAIN = '0123456789−';
const RAISED = '⁰¹²³⁴⁵⁶⁷⁸⁹⁻';

const translate = (text: string, from: string, to: string) => [...text].map((c) => to[from.indexOf(c)]).join('');
const withMinus = (value: number) => String(value).replace('-', '−');

export const raised = (exponent: number): string => translate(withMinus(exponent), PLAIN, RAISED);

/** Such as 2.5×10⁻⁸. */
export function scientific(value: number, digits = 12): string {
  if (value === 0) return '0';
  const [mantissa, exponent] = value
    .toExponential(digits - 1)
    .split('e')
    .map(Number);
  const factor = Math.abs(mantissa) === 1 ? withMinus(mantissa).slice(0, -1) : `${withMinus(mantissa)}×`;
  return `${factor}10${raised(exponent)}`;
}

export function numberLabel(value: number, digits = 12): string {
  const size = Math.abs(value);
  return size >= 1e-3 && size < 1e5 ? withMinus(Number(value.toPrecision(digits))) : scientific(value, digits);
}

export const parametersLabel = (parameters: Record<string, number>): string =>
  Object.entries(parameters)
    .map(([name, value]) => `${name} = ${numberLabel(value, 3)}`)
    .join(', ');

/** Roughly: an SVG is laid out before any font is known. */
export const textWidth = (content: string, size = 12): number =>
  size * [...content].reduce((sum, c) => sum + (/[ .,:()il]/.test(c) ? 0.3 : RAISED.includes(c) ? 0.42 : 0.57), 0);

export function shorten(content: string, width: number, size: number): string {
  const characters = [...content];
  const share = width / textWidth(content, size);
  return share >= 1 ? content : `${characters.slice(0, Math.floor(characters.length * share) - 1).join('')}…`;
}

export type Attributes = Record<string, string | number | undefined>;

/** An SVG element. Attributes are escaped; `inner` is markup. */
export function element(name: string, attributes: Attributes, inner?: string): string {
  const pairs = Object.entries(attributes).flatMap(([key, value]) =>
    value === undefined ? [] : ` ${key}="${typeof value === 'number' ? Number(value.toFixed(2)) : escapeXml(value)}"`,
  );
  return inner === undefined ? `<${name}${pairs.join('')}/>\n` : `<${name}${pairs.join('')}>${inner}</${name}>\n`;
}

/** Fonts lack some of the raised digits, so exponents are set as small ordinary ones. */
export function text(content: string, x: number, y: number, attributes: Attributes = {}): string {
  const parts = content.split(new RegExp(`([${RAISED}]+)`)).map((part, k) => {
    if (k % 2 === 1) return `<tspan dy="-5" font-size="9">${translate(part, RAISED, PLAIN)}</tspan>`;
    return k > 0 && part ? `<tspan dy="5">${escapeXml(part)}</tspan>` : escapeXml(part);
  });
  return element('text', { x, y, ...attributes }, parts.join(''));
}
