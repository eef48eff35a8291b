# The split of the reaction is inferred from the table.
title: Fractional steps with Richardson extrapolation in 2D
parameters: { eps: 1e-4 }
domain: { x: [0, 1], y: [0, 1], t: [0, 1] }
let: { g1: exp(-(3 - 2*x - x^2)/(2*eps)), g2: exp(-(3 - 4*y + y^2)/(2*eps)) }
equations: u_t - eps*(u_xx + u_yy) + (1 + x)*u_x + (2 - y)*u_y + (x^2 + y^2 + 1)*u = f
boundary: { all: u = 0 }
initial: { u: x*y*(g1 - 1)*(g2 - 1) }
exact: { u: exp(-t)*x*y*(g1 - 1)*(g2 - 1) }
manufactured: f
method:
  mesh: { type: shishkin, sigma: 2.1, layers: { right: eps, top: eps } }
  scheme: upwind
  time: { type: fractional-euler, split: { reaction: (y^2 + 1/2)*u } }
  intervals: 64
  steps: 5*N/4
  extrapolate: true
study:
  citation: A. Das, Parameter-Uniform Numerical Methods for Singularly Perturbed Delay Parabolic Partial Differential
    Equations, PhD thesis, IIT Guwahati, Table 4.2
  parameters: { eps: [1e-2, 1e-4, 1e-6] }
  intervals: [32, 64]
  published:
    - { set: { eps: 1e-2 }, errors: { 32: 2.5458e-2, 64: 1.2441e-2 } }
    - { set: { eps: 1e-4 }, errors: { 32: 2.1589e-2, 64: 9.3819e-3 } }
    - { set: { eps: 1e-6 }, errors: { 32: 2.1305e-2, 64: 8.9155e-3 } }
