import type { z } from 'zod';
import { named } from './common.js';

export const fittedMeshSchema = named(['uniform', 'shishkin', 'bakhvalov', 'vulanovic', 'bakhvalov-shishkin'], {});

export type FittedMeshChoice = z.infer<typeof fittedMeshSchema>;
