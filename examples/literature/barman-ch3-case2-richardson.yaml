# The source and eps2 are inferred from the table, and N and M are twice its column heads.
title: Richardson extrapolation for a degenerate parabolic problem with two parameters
parameters: { eps1: 1e-8, eps2: 1e-2 }
domain: { x: [0, 1], t: [0, 1] }
equations: u_t - eps1*u_xx - eps2*(1 + x^2)*x^3*u_x + u = x^2 - 1
boundary: { all: u = 0 }
initial: { u: 0 }
method:
  mesh: { type: shishkin, layers: { left: sqrt(eps1), right: eps2 + sqrt(eps2^2 + eps1) } }
  scheme: upwind
  time: euler
  intervals: 128
  steps: N
  extrapolate: true
study:
  citation: M. Barman, Analysis of Parameter-Uniform Numerical Methods for Singularly Perturbed Differential Equations
    with Two Parameters, PhD thesis, IIT Guwahati, Table 3.4
  parameters: { eps1: [1e-8, 1e-10, 1e-12, 1e-14], eps2: eps1^(1/4) }
  intervals: [64, 128, 256, 512]
  compare: bisected
  published:
    - { set: { eps1: 1e-8 }, errors: { 64: 1.6651e-3, 128: 6.208e-4, 512: 6.8383e-5 } }
    - { set: { eps1: 1e-10 }, errors: { 64: 1.6651e-3, 256: 2.1097e-4, 512: 6.8383e-5 } }
    - { set: { eps1: 1e-12 }, errors: { 128: 6.208e-4, 256: 2.1097e-4 } }
    - { set: { eps1: 1e-14 }, errors: { 64: 1.6651e-3, 128: 6.208e-4, 512: 6.8383e-5 } }
