import type { Family } from './zone.js';

/** Shishkin's mesh: n equal cells up to the transition point a L. */
export const shishkin: Family = ({ scale, log, intervals }) => ({ intervals, extent: scale * log });
