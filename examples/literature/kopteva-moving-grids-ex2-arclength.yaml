title: Quasilinear convection with arc-length equidistribution
parameters: { eps: 1e-8 }
domain: { x: [0, 1] }
equations: -eps*u_xx - dx(exp(u)) + pi/2*sin(pi*x/2)*exp(2*u) = 0
boundary: { left: u = 0, right: u = 0 }
exact: { u: -log((1 + cos(pi*x/2))*(1 - exp(-x/(2*eps))/2)) }
method:
  mesh: { type: adaptive, monitor: arc-length }
  scheme: { type: upwind, divisor: upwind }
  intervals: 128
study:
  citation: N. Kopteva, Convergence theory of moving grid methods, Table 4.2
  parameters: { eps: [1e-5, 1e-8] }
  intervals: [32, 64, 128, 256, 512]
  published:
    - { set: { eps: 1e-5 }, errors: { 32: 5.63e-2, 64: 3.01e-2, 256: 8.2e-3, 512: 3.65e-3 } }
    - { set: { eps: 1e-8 }, errors: { 64: 2.94e-2, 128: 1.55e-2, 512: 4.2e-3 } }
