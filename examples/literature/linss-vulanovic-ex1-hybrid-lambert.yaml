# The table is met with sigma = 2 and a mesh 4 times finer; the paper states 1 and 8.
title: Hybrid scheme for a semilinear problem with a turning point at the boundary
parameters: { eps: 1e-12 }
domain: { x: [0, 1] }
equations: -eps*u_xx - x*(2 - x)*u_x + x*exp(u) = 0
boundary: { all: u = 0 }
method:
  mesh: { type: shishkin, log: lambertw(N), layers: { left: sqrt(eps) } }
  scheme: { type: hybrid, switch: layer, divisor: upwind, average: midpoint }
  intervals: 128
study:
  citation: T. Linss and R. Vulanovic, Uniform methods for semilinear problems with an attractive boundary turning
    point, Table 2
  parameters: { eps: [1e-12] }
  intervals: [64, 128, 256, 512, 1024, 2048, 4096, 8192]
  compare: { refine: 4 }
  published:
    - set: { eps: 1e-12 }
      errors: { 64: 2.233e-3, 128: 7.701e-4, 512: 8.273e-5, 1024: 2.608e-5, 4096: 2.445e-6, 8192: 7.308e-7 }
