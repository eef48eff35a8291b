declare module 'solve-tridiagonal' {
  /** Overwrites `diagonal`, and leaves the solution in `rhs`. */
  export default function solve(
    size: number,
    lower: Float64Array,
    diagonal: Float64Array,
    upper: Float64Array,
    rhs: Float64Array,
  ): boolean;
}
