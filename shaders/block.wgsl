// The entries of a row of a system of K equations. Block, Vector and IDENTITY are declared with the constants.

fn diagonal_size(a: Block) -> Vector {
  var sizes: Vector;
  for (var k = 0; k < K; k++) {
    sizes[k] = abs(a[k][k]);
  }
  return sizes;
}

// Gauss-Jordan elimination by columns, in place and without exchanges.
fn invert(pivot: Block, terms: Vector) -> Block {
  var a = pivot;
  for (var k = 0; k < K; k++) {
    let v = reciprocal_pivot(a[k][k], terms[k]);
    a[k][k] = 1.0;
    a[k] *= v;
    for (var j = 0; j < K; j++) {
      if (j != k) {
        let factor = a[j][k];
        a[j][k] = 0.0;
        a[j] -= factor * a[k];
      }
    }
  }
  return a;
}
