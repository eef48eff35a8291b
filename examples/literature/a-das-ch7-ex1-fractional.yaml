# The split of the delayed term is inferred from the table.
title: Fractional steps in 2D, with a time delay
parameters: { eps: 1e-4 }
domain: { x: [0, 1], y: [0, 1], t: [0, 2] }
let: { m1: -exp(-1/eps), m2: exp(-1/eps) - 1 }
equations: u_t - eps*(u_xx + u_yy) + u_x + u_y = u(x, y, t - 1) + f
boundary: { all: u = 0 }
initial: { u: (1 - exp(-t))*(m1 + m2*x + exp(-(1 - x)/eps))*(m1 + m2*y + exp(-(1 - y)/eps)) }
exact: { u: (1 - exp(-t))*(m1 + m2*x + exp(-(1 - x)/eps))*(m1 + m2*y + exp(-(1 - y)/eps)) }
manufactured: f
method:
  mesh: { type: shishkin, sigma: 1.5, layers: { right: eps, top: eps } }
  scheme: upwind
  time: { type: fractional-euler, split: { delay: 1 } }
  intervals: 64
  steps: 5*N/2
study:
  citation: A. Das, Parameter-Uniform Numerical Methods for Singularly Perturbed Delay Parabolic Partial Differential
    Equations, PhD thesis, IIT Guwahati, Table 7.1
  parameters: { eps: [0.1, 1e-2, 1e-4, 1e-8] }
  intervals: [32, 64, 128]
  published:
    - { set: { eps: 0.1 }, errors: { 32: 3.8524e-2, 64: 2.0897e-2, 256: 5.5691e-3 } }
    - { set: { eps: 1e-2 }, errors: { 32: 6.6775e-2, 128: 2.3696e-2, 256: 1.372e-2 } }
    - { set: { eps: 1e-4 }, errors: { 64: 4.3029e-2, 128: 2.5086e-2 } }
    - { set: { eps: 1e-8 }, errors: { 32: 7.2752e-2, 64: 4.3068e-2, 256: 1.4409e-2 } }
