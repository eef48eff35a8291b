import * as z from 'zod';
import { formula, named } from './common.js';

export const adaptiveMeshSchema = named(['adaptive'], {
  monitor: z
    .string()
    .optional()
    .describe('What the cells share equally: graded, curvature, arc-length, or an expression in x, u, u_x and u_xx'),
  of: z
    .union([z.string(), z.array(z.string()).min(1)])
    .optional()
    .describe('What a named monitor measures, as expressions in x and u. By default all unknowns'),
  power: formula.optional().describe('The power of the curvature; 1/2 by default'),
  floor: formula.optional().describe('What is added to the curvature; by default its mean over the interval'),
  stop: z.number().gt(1).optional().describe('The mesh has settled when no cell holds more than this times its share'),
  moves: z.int().min(0).max(100_000).optional().describe('The most times that the mesh is moved'),
});

export type AdaptiveMeshChoice = z.infer<typeof adaptiveMeshSchema>;
export type AdaptiveOptions = Exclude<AdaptiveMeshChoice, string>;
