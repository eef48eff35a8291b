# The splits of the reaction and of the delayed term are inferred from the table.
title: Fractional steps in 2D, with a reaction and a time delay
parameters: { eps: 1e-4 }
domain: { x: [0, 1], y: [0, 1], t: [0, 2] }
let: { g1: exp(-(3 - 2*x - x^2)/(2*eps)), g2: exp(-(3 - 4*y + y^2)/(2*eps)) }
equations: u_t - eps*(u_xx + u_yy) + (1 + x)*u_x + (2 - y)*u_y + (x^2 + y^2 + 1)*u = u(x, y, t - 1) + f
boundary: { all: u = 0 }
initial: { u: exp(-t)*x*y*(g1 - 1)*(g2 - 1) }
exact: { u: exp(-t)*x*y*(g1 - 1)*(g2 - 1) }
manufactured: f
method:
  mesh: { type: shishkin, sigma: 1.5, layers: { right: eps, top: eps } }
  scheme: upwind
  time: { type: fractional-euler, split: { reaction: (y^2 + 1/2)*u, delay: 1 } }
  intervals: 64
  steps: 5*N/2
study:
  citation: A. Das, Parameter-Uniform Numerical Methods for Singularly Perturbed Delay Parabolic Partial Differential
    Equations, PhD thesis, IIT Guwahati, Table 7.2
  parameters: { eps: [0.1, 1e-2, 1e-4, 1e-8] }
  intervals: [32, 64, 128]
  published:
    - { set: { eps: 0.1 }, errors: { 32: 4.993e-2, 64: 2.9034e-2, 256: 8.3027e-3 } }
    - { set: { eps: 1e-2 }, errors: { 32: 8.4968e-2, 128: 3.6785e-2, 256: 2.21e-2 } }
    - { set: { eps: 1e-4 }, errors: { 64: 6.5608e-2, 128: 4.1396e-2 } }
    - { set: { eps: 1e-8 }, errors: { 32: 9.6997e-2, 64: 6.6023e-2, 256: 2.497e-2 } }
