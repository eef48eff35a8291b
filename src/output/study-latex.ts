/** A study as a LaTeX table that needs no package, whatever the engine. */

import { type Entry, plainText, type StudyTable } from './study-table.js';

const SPECIALS: Record<string, string> = {
  '\\': '\\textbackslash{}',
  '^': '\\textasciicircum{}',
  '~': '\\textasciitilde{}',
  '<': '$<$',
  '>': '$>$',
  '|': '$|$',
  '[': '{[}',
  ']': '{]}',
  '*': '{*}',
  '"': "''",
  ß: '\\ss{}',
  '–': '--',
  '—': '---',
  '−': '$-$',
  '’': "'",
};

/** The letters from U+03B1 and from U+0391 on. TeX has no name for those that look Latin. */
const GREEK = [
  '\\alpha \\beta \\gamma \\delta \\varepsilon \\zeta \\eta \\theta \\iota \\kappa \\lambda \\mu \\nu \\xi o \\pi \\rho \\varsigma \\sigma \\tau \\upsilon \\varphi \\chi \\psi \\omega',
  'A B \\Gamma \\Delta E Z H \\Theta I K \\Lambda M N \\Xi O \\Pi P \\Sigma \\Sigma T \\Upsilon \\Phi X \\Psi \\Omega',
].map((letters) => letters.split(' '));

const ACCENTS: Record<string, string> = {
  '\u0300': '`',
  '\u0301': "'",
  '\u0302': '^',
  '\u0303': '~',
  '\u0308': '"',
  '\u030c': 'v',
  '\u0327': 'c',
};

function escapeCharacter(character: string): string {
  const [base, accent] = character;
  if (ACCENTS[accent] && /[A-Za-z]/.test(base)) return `\\${ACCENTS[accent]}{${base}}`;
  if ('#$%&_{}'.includes(base)) return `\\${base}`;
  const code = base.charCodeAt(0);
  const greek = GREEK[0][code - 0x3b1] ?? GREEK[1][code - 0x391];
  if (greek) return `$${greek}$`;
  return SPECIALS[base] ?? (/[ -~]/.test(base) ? base : '?');
}

/** A character that plain LaTeX cannot set becomes a question mark. */
const escapeLatex = (text: string): string =>
  text
    .normalize('NFKD')
    .replace(/\s+/g, ' ')
    .replace(/.\p{M}*/gu, escapeCharacter);

function latexEntry(entry: Entry): string {
  if (typeof entry === 'string') return /^[NM] = \d+$/.test(entry) ? `$${entry}$` : escapeLatex(entry);
  const text = plainText(entry)
    .replace(/\^(.+)/, '^{$1}')
    .replace(/^1e(.+)/, '10^{$1}')
    .replace(/e(.+)/, (_, power) => `\\times10^{${Number(power)}}`);
  return `$${text}$`;
}

export function latexTable({ labels, head, groups, caption, notes }: StudyTable): string {
  const block = (lines: Entry[][]) => [...lines.map((line) => `${line.map(latexEntry).join(' & ')} \\\\`), '\\hline'];
  const sentences = caption.map((text) => escapeLatex(text.replace(/\.?\s*$/, '.')));
  return `${[
    '\\begin{table}',
    '\\centering\\small',
    `\\caption{${sentences.join(' ')}}`,
    `\\begin{tabular}{${'l'.repeat(labels)}${'c'.repeat(head[0].length - labels)}}`,
    '\\hline',
    ...[head, ...groups].flatMap(block),
    '\\end{tabular}',
    ...notes.map((note) => `\\par ${escapeLatex(note)}`),
    '\\end{table}',
  ].join('\n')}\n`;
}

/** Around a table in a file of its own. Once a document has begun, LaTeX makes its class command equal to its package command. */
export const LATEX_OPENING = `% Compile this file by itself, or input it into a paper. It needs no packages.
\\ifx\\documentclass\\usepackage\\def\\thinlayerend{}\\else
\\documentclass{article}\\def\\thinlayerend{\\end{document}}\\begin{document}\\fi
`;
export const LATEX_CLOSING = '\\thinlayerend\n';
