# The table holds maxima over eps, which the smallest eps attains.
title: Upwinding for a semilinear problem with a turning point at the boundary
parameters: { eps: 1e-12 }
domain: { x: [0, 1] }
equations: -eps*u_xx - x*(2 - x)*u_x + x*exp(u) = 0
boundary: { all: u = 0 }
method:
  mesh: { type: shishkin, sigma: 1, layers: { left: sqrt(eps) } }
  scheme: { type: upwind, divisor: left, convectionDivisor: left }
  intervals: 128
study:
  citation: T. Linss and R. Vulanovic, Uniform methods for semilinear problems with an attractive boundary turning
    point, Table 1
  parameters: { eps: [1e-12] }
  intervals: [64, 128, 256, 512, 1024, 2048, 4096, 8192]
  compare: { refine: 8 }
  published:
    - set: { eps: 1e-12 }
      errors: { 64: 2.437e-2, 128: 1.352e-2, 512: 4.015e-3, 1024: 2.158e-3, 4096: 6.126e-4, 8192: 3.242e-4 }
