# The tables hold maxima over eps <= 1/N, which the smallest eps attains. The factor s in the conditions and a sign in
# u2 are corrected.
title: Cubic splines for a reaction-diffusion system with Robin conditions
parameters: { eps: 2^-20 }
domain: { x: [0, 1] }
let: { s: sqrt(eps), q: exp(-1/s), r: (1 - q)/(1 + q) }
equations:
  - -eps*u1_xx + 2*(x + 1)^2*u1 - (1 + x^3)*u2 = f1
  - -eps*u2_xx - 2*cos(pi*x/4)*u1 + 2.2*exp(1 - x)*u2 = f2
boundary:
  left: [u1 - s*u1_x = 2 + r, u2 - 3*s*u2_x = 1 + 3*s*exp(-1) + 3/r]
  right: [2*u1 + s*u1_x = 4 + r, u2 + s*u2_x = -2 - 2*s - 1/r]
exact:
  u1: (exp(-x/s) + exp((x - 1)/s))/(1 + q) + cos(pi*x)^2
  u2: (exp(-x/s) - exp((x - 1)/s))/(1 - q) - x*exp(x - 1)
manufactured: [f1, f2]
method:
  mesh: { type: shishkin, layers: { all: sqrt(eps) } }
  scheme: { type: spline, switch: layer, boundary: spline }
  intervals: 64
study:
  citation: P. Das, Robust Numerical Schemes for Singularly Perturbed Boundary-Value Problems on Adaptive Meshes, PhD
    thesis, IIT Guwahati, Tables 7.1 and 7.2
  parameters: { eps: [2^-50] }
  intervals: [32, 64, 128, 256, 512, 1024, 2048, 4096]
  published:
    - set: { eps: 2^-50 }
      unknown: u1
      errors: { 32: 1.509e-2, 64: 5.771e-3, 256: 6.365e-4, 512: 2.02e-4, 2048: 1.887e-5, 4096: 5.615e-6 }
    - set: { eps: 2^-50 }
      unknown: u2
      errors: { 64: 3.984e-3, 128: 1.358e-3, 512: 1.416e-4, 1024: 4.371e-5, 4096: 3.936e-6 }
