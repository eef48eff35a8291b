import type { z } from 'zod';
import { named } from './common.js';

export const adaptiveMeshSchema = named(['adaptive'], {});

export type AdaptiveMeshChoice = z.infer<typeof adaptiveMeshSchema>;
