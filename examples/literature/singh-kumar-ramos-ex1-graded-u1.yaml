# Differs: the published errors are 10 to 15 times these. With sigma = 6 they come close, so a wider mesh was probably
# used.
title: Quadratic B-splines for a system of two reaction-diffusion equations
parameters: { eps: 1e-4 }
domain: { x: [0, 1] }
equations:
  - -eps^2*u1_xx + 2*(1 + x)^2*u1 - (1 + x^3)*u2 = 2*exp(x)
  - -eps^2*u2_xx - 2*cos(pi*x/4)*u1 + (1 + sqrt(2))*exp(1 - x)*u2 = 10*x + 1
boundary: { all: [u1 = 0, u2 = 0] }
method:
  mesh: { type: exponential, sigma: 3, layers: { all: eps } }
  scheme: b-spline
  intervals: 128
study:
  citation: S. Singh, D. Kumar and H. Ramos, An efficient parameter uniform spline-based technique for singularly
    perturbed weakly coupled reaction-diffusion systems, Table 1
  parameters: { eps: [1e-2, 1e-4, 1e-10] }
  intervals: [64, 128, 256, 512, 1024]
  compare: bisected
  at: midpoints
  published:
    - { set: { eps: 1e-2 }, unknown: u1, errors: { 64: 3.4414e-3, 128: 8.7439e-4, 512: 5.2958e-5, 1024: 1.3095e-5 } }
    - { set: { eps: 1e-4 }, unknown: u1, errors: { 128: 8.7821e-4, 256: 2.1656e-4, 1024: 1.3159e-5 } }
    - { set: { eps: 1e-10 }, unknown: u1, errors: { 64: 3.4573e-3, 256: 2.1658e-4, 512: 5.3215e-5 } }
