// The entries of a row of one equation. block.wgsl has the same for a system.

alias Block = f32;
alias Vector = f32;

const IDENTITY = 1.0;

fn diagonal_size(a: Block) -> Vector {
  return abs(a);
}

fn invert(pivot: Block, terms: Vector) -> Block {
  return reciprocal_pivot(pivot, terms);
}
