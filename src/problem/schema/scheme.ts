import * as z from 'zod';
import { named } from './common.js';

const where = z.enum(['node', 'cell']);

export const schemeSchema = named(
  ['upwind', 'central', 'midpoint', 'hybrid', 'spline', 'b-spline', 'conservative', 'sliding'],
  {
    divisor: z
      .enum(['mean', 'upwind', 'left', 'right'])
      .optional()
      .describe('The width that divides the second difference in upwind and midpoint rows'),
    convectionDivisor: z
      .enum(['mean', 'upwind', 'left', 'right'])
      .optional()
      .describe('The width that divides the one-sided first difference'),
    average: z
      .enum(['factors', 'terms', 'midpoint'])
      .optional()
      .describe('How a midpoint row takes b*u: mean(b)*mean(u), mean(b*u), or b at the midpoint times mean(u)'),
    unknown: where.optional().describe('Where a midpoint row takes u, u_t and delayed values'),
    source: where.optional().describe('Where a midpoint row takes the source'),
    switch: z
      .enum(['peclet', 'left-peclet', 'layer', 'closed-layer'])
      .optional()
      .describe('Where a hybrid or spline scheme uses its rows for the layer'),
    weight: z.enum(['upwind', 'switch', 'blend']).optional().describe('Where the conservative scheme takes a flux'),
    boundary: z.enum(['half-cell', 'one-sided', 'spline']).optional().describe('The row for a Robin condition'),
    interface: z.enum(['half-cell', 'one-sided']).optional().describe('The row at a jump in the data'),
  },
);

export type SchemeChoice = z.infer<typeof schemeSchema>;
export type SchemeOptions = Exclude<SchemeChoice, string>;
