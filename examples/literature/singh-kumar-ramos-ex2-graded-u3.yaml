# Differs: the published errors are about 5 times these. With sigma = 6 they come close, so a wider mesh was probably
# used.
title: Quadratic B-splines for a system of three reaction-diffusion equations
parameters: { eps: 1e-4 }
domain: { x: [0, 1] }
equations:
  - -eps^2*u1_xx + 3*u1 + (1 - x)*(u2 - u3) = exp(x)
  - -eps^2*u2_xx + 2*u1 + (4 + x)*u2 - u3 = cos(x)
  - -eps^2*u3_xx + 2*u1 + 3*u3 = 1 + x^2
boundary: { all: [u1 = 0, u2 = 0, u3 = 0] }
method:
  mesh: { type: exponential, sigma: 3, layers: { all: eps } }
  scheme: b-spline
  intervals: 128
study:
  citation: S. Singh, D. Kumar and H. Ramos, An efficient parameter uniform spline-based technique for singularly
    perturbed weakly coupled reaction-diffusion systems, Table 5
  parameters: { eps: [1e-2, 1e-4, 1e-10] }
  intervals: [64, 128, 256, 512, 1024]
  compare: bisected
  at: midpoints
  published:
    - { set: { eps: 1e-2 }, unknown: u3, errors: { 64: 1.4829e-3, 128: 4.1205e-4, 512: 2.5429e-5, 1024: 6.2959e-6 } }
    - { set: { eps: 1e-4 }, unknown: u3, errors: { 128: 4.1227e-4, 256: 1.034e-4, 1024: 6.2991e-6 } }
    - { set: { eps: 1e-10 }, unknown: u3, errors: { 64: 1.4837e-3, 256: 1.034e-4, 512: 2.5442e-5 } }
