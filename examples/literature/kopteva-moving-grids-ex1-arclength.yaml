title: Convection in conservation form, with arc-length equidistribution
parameters: { eps: 1e-8 }
domain: { x: [0, 1] }
let: { p: (1 + x)^3 }
equations: -eps*u_xx - dx(p*u) = f
boundary: { left: u = 2, right: u = exp(-15/(4*eps))/8 + exp(-1/2) }
exact: { u: exp(-x*(4 + x*(6 + x*(4 + x)))/(4*eps))/p + exp(-x/2) }
manufactured: f
method:
  mesh: { type: adaptive, monitor: arc-length }
  scheme: { type: upwind, divisor: upwind }
  intervals: 128
study:
  citation: N. Kopteva, Convergence theory of moving grid methods, Table 4.1
  parameters: { eps: [1, 0.01, 1e-8] }
  intervals: [32, 64, 128, 256, 512]
  published:
    - { set: { eps: 1 }, errors: { 32: 4.25e-3, 64: 2.12e-3, 256: 5.27e-4, 512: 2.63e-4 } }
    - { set: { eps: 0.01 }, errors: { 64: 4.04e-2, 128: 1.97e-2, 512: 5.16e-3 } }
    - { set: { eps: 1e-8 }, errors: { 32: 8.55e-2, 128: 2.4e-2, 256: 1.18e-2 } }
