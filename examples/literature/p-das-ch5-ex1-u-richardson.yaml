# Each published figure is a maximum over the parameters. It stands beside the values at which that is reached.
title: Richardson extrapolation on an equidistributed mesh
parameters: { eps: 2^-10 }
domain: { x: [0, 1] }
let:
  m1: 4/(1 + sqrt(1 + 8*eps))
  m2: -(1 + sqrt(1 + 8*eps))/(2*eps)
  c2: (1 - exp(m1 - 1))/((eps - 1)*(exp(m2) - exp(m1)))
  c1: exp(-1)/(eps - 1) - c2
equations: -eps*u_xx - u_x + 2*u = exp(x - 1)
boundary: { left: u = 0, right: u = 0 }
exact: { u: c1*exp(m1*x) + c2*exp(m2*x) - exp(x - 1)/(eps - 1) }
method:
  mesh: { type: adaptive, monitor: curvature, floor: 1 }
  scheme: { type: upwind, divisor: upwind }
  extrapolate: true
  intervals: 128
study:
  citation: P. Das, Robust Numerical Schemes for Singularly Perturbed Boundary-Value Problems on Adaptive Meshes, PhD
    thesis, IIT Guwahati, Table 5.2
  parameters: { eps: [2^-8, 2^-10] }
  intervals: [512, 1024, 4096]
  published:
    - { set: { eps: 2^-8 }, errors: { 512: 3.951e-6, 1024: 8.354e-7 } }
    - { set: { eps: 2^-10 }, errors: { 4096: 5.372e-8 } }
