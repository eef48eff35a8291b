# Each published figure is a maximum over the parameters. It stands beside the values at which that is reached.
title: A convection-diffusion system with two small parameters, on an equidistributed mesh
parameters: { eps1: 2^-20, eps2: 2^-10 }
domain: { x: [0, 1] }
equations:
  - -eps1*u1_xx - u1_x + 2*u1 - u2 = f1
  - -eps2*u2_xx - 2*u2_x - u1 + 4*u2 = f2
boundary: { left: [u1 = 0, u2 = 0], right: [u1 = 0, u2 = 0] }
exact:
  u1: (1 - exp(-x/eps1))/(1 - exp(-1/eps1)) + (1 - exp(-x/eps2))/(1 - exp(-1/eps2)) - 2*sin(pi*x/2)
  u2: (1 - exp(-x/eps2))/(1 - exp(-1/eps2)) - x*exp(x - 1)
manufactured: [f1, f2]
method:
  mesh: { type: adaptive, monitor: curvature, floor: 2 }
  scheme: { type: upwind, divisor: upwind }
  intervals: 128
study:
  citation: P. Das, Robust Numerical Schemes for Singularly Perturbed Boundary-Value Problems on Adaptive Meshes, PhD
    thesis, IIT Guwahati, Tables 6.1 and 6.2
  parameters: { eps1: [2^-6, 2^-8, 2^-10, 2^-12, 2^-20, 2^-22], eps2: [2^-8, 2^-10, 2^-12, 2^-14, 2^-18, 2^-22] }
  intervals: [64, 128, 256, 512, 1024, 2048, 4096]
  published:
    - { set: { eps1: 2^-22, eps2: 2^-10 }, unknown: u1, errors: { 64: 1.292e-1, 1024: 6.428e-3 } }
    - { set: { eps1: 2^-20, eps2: 2^-12 }, unknown: u1, errors: { 128: 5.671e-2 } }
    - { set: { eps1: 2^-20, eps2: 2^-8 }, unknown: u1, errors: { 512: 1.318e-2 } }
    - { set: { eps1: 2^-20, eps2: 2^-10 }, unknown: u1, errors: { 4096: 1.649e-3 } }
    - { set: { eps1: 2^-6, eps2: 2^-22 }, unknown: u2, errors: { 64: 5.499e-2 } }
    - { set: { eps1: 2^-10, eps2: 2^-14 }, unknown: u2, errors: { 256: 1.246e-2 } }
    - { set: { eps1: 2^-12, eps2: 2^-22 }, unknown: u2, errors: { 512: 6.617e-3 } }
    - { set: { eps1: 2^-8, eps2: 2^-18 }, unknown: u2, errors: { 2048: 1.482e-3 } }
    - { set: { eps1: 2^-6, eps2: 2^-12 }, unknown: u2, errors: { 4096: 7.867e-4 } }
