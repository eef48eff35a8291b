# The paper describes an adaptive mesh, but its figures are those of the uniform one, which misses the thin layers.
title: Upwinding with two parameters and a jump in the data
parameters: { eps: 1e-8, mu: 1e-2 }
domain: { x: [0, 1] }
let:
  p: "x <= 0.5 ? x + 2 : -(2*x + 3)"
  g: "x <= 0.5 ? 2*x + 1 : -(3*x + 4)"
equations: eps*u_xx + mu*p*u_x - u = g
boundary: { all: u = 0 }
method:
  mesh: uniform
  scheme: { type: upwind, interface: one-sided }
  intervals: 64
study:
  citation: J. Mohapatra, Equidistribution grids for two-parameter convection-diffusion boundary-value problems, Table
    3
  parameters: { eps: [1e-8, 1e-10, 1e-12] }
  intervals: [32, 64, 128, 256, 512, 1024, 2048]
  compare: { intervals: 10000 }
  published:
    - { set: { eps: 1e-8 }, errors: { 32: 6.6735e-1, 64: 4.1555e-1, 256: 1.2123e-1, 512: 6.1156e-2, 2048: 1.3169e-2 } }
    - set: { eps: 1e-10 }
      errors: { 32: 6.6737e-1, 128: 2.3073e-1, 256: 1.2123e-1, 1024: 2.9459e-2, 2048: 1.317e-2 }
    - { set: { eps: 1e-12 }, errors: { 64: 4.1556e-1, 128: 2.3073e-1, 512: 6.1159e-2, 1024: 2.9459e-2 } }
