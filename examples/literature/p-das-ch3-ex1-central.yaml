# Each published figure is a maximum over the parameters. It stands beside the values at which that is reached.
title: A fourth-order equation as a system, on an equidistributed mesh
parameters: { eps: 2^-10 }
domain: { x: [0, 1] }
equations:
  - -u1_xx - u2 = 0
  - -eps*u2_xx - 2*u1 + (6 - x^2)*u2 = 10*x + 1
boundary: { left: [u1 = 1, u2 = 1], right: [u1 = 1, u2 = 1] }
method:
  mesh: { type: adaptive, monitor: curvature, of: u2 - (10*x + 1 + 2*u1)/(6 - x^2), stop: 1.2 }
  scheme: central
  intervals: 128
study:
  citation: P. Das, Robust Numerical Schemes for Singularly Perturbed Boundary-Value Problems on Adaptive Meshes, PhD
    thesis, IIT Guwahati, Tables 3.1 and 3.2
  parameters: { eps: [2^-8, 2^-28, 2^-30] }
  intervals: [512, 1024, 2048, 4096]
  published:
    - { set: { eps: 2^-8 }, unknown: u1, errors: { 512: 3.9877e-7, 1024: 9.9691e-8, 4096: 6.2277e-9 } }
    - { set: { eps: 2^-28 }, unknown: u2, errors: { 512: 1.4973e-5 } }
    - { set: { eps: 2^-30 }, unknown: u2, errors: { 2048: 9.2333e-7, 4096: 2.3051e-7 } }
