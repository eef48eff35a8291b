import type { StudyErrors } from './types.js';

/** Adds to each entry of a row the order p for which error = C N^-p there and in the next column. */
export function withOrders<T extends StudyErrors>(row: readonly T[]): T[] {
  return row.map((entry, j) => {
    const next = row[j + 1];
    if (!next) return entry;
    const growth = next.N === entry.N ? (next.M ?? 1) / (entry.M ?? 1) : next.N / entry.N;
    const orderOf = (error: number, nextError: number) => Math.log(error / nextError) / Math.log(growth);
    const order = orderOf(entry.error, next.error);
    const orders = Object.entries(entry.errors)
      .map(([name, error]) => [name, orderOf(error, next.errors[name])] as const)
      .filter(([, value]) => Number.isFinite(value));
    return Number.isFinite(order) ? { ...entry, order, orders: Object.fromEntries(orders) } : entry;
  });
}

/** The largest errors of a column. One failed cell leaves them unknown. */
export function largest(column: readonly StudyErrors[]): StudyErrors {
  const { N, M, errors } = column[0];
  const over = (read: (entry: StudyErrors) => number) => column.reduce((most, entry) => Math.max(most, read(entry)), 0);
  return {
    N,
    ...(M !== undefined && { M }),
    error: over((entry) => entry.error),
    errors: Object.fromEntries(Object.keys(errors).map((name) => [name, over((entry) => entry.errors[name])])),
  };
}
