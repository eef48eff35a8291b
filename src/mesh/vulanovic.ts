import { type Family, tangentZone } from './zone.js';

/** Vulanovic's mesh: chi(t) = a t/(q - t), then its tangent, whose point of contact q - d solves a quadratic. */
export const vulanovic: Family = (request) => {
  const a = request.scale / request.length;
  const q = request.intervals / request.span;
  if (a >= q) return undefined;
  const d = (a * q + Math.sqrt(a * q * (1 - q + a))) / (1 + a);
  return tangentZone(request, d, (a * (q - d)) / d, (e, h, rest) => (a / rest) * ((q * h) / e));
};
