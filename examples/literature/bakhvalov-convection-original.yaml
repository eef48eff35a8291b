# There is no published table.
title: Upwinding on Bakhvalov's mesh
parameters: { eps: 1e-8 }
domain: { x: [0, 1] }
let: { r1: (1 + sqrt(1 + 8*eps))/(2*eps), r2: 4/(1 + sqrt(1 + 8*eps)), d: 1 - exp(-r1 - r2) }
equations: -eps*u_xx - u_x + 2*u = exp(x - 1)
boundary: { all: u = 0 }
exact:
  u: (exp(x - 1) - (exp(-1) - exp(-r2))/d*exp(-r1*x) - (1 - exp(-1 - r1))/d*exp(r2*(x - 1)))/(1 - eps)
method:
  mesh: { type: bakhvalov, sigma: 2, layers: { left: eps } }
  scheme: upwind
  intervals: 64
study:
  citation: N. S. Bakhvalov, Zh. Vychisl. Mat. Mat. Fiz. 9 (1969) 841-859 (the mesh)
  parameters: { eps: [1e-2, 1e-4, 1e-8, 1e-16] }
  intervals: [32, 64, 128, 256, 512]
