# Differs: the table is a maximum of signed differences, which leaves out the error in the layers. It belongs to the
# reaction 2u and to this mesh, not to the printed ones, and N and M are half its column heads.
title: Fractional steps in 2D with two parameters, where convection sets the layers
parameters: { eps1: 1e-2, eps2: 0.215443469003188 }
domain: { x: [0, 1], y: [0, 1], t: [0, 1] }
let: { b: 1 + x*y/2 }
equations: u_t - eps1*(u_xx + u_yy) + eps2*b*(u_x + u_y) + 2*u = t^2*(x^2 + y^2 - x - y)
boundary: { all: u = 0 }
initial: { u: 0 }
method:
  mesh: { type: shishkin, sigma: 2.5, layers: { left: 4*eps2, bottom: 4*eps2, all: eps1/eps2 } }
  scheme: upwind
  time: fractional-euler
  intervals: 32
  steps: N
study:
  citation: M. Barman, Analysis of Parameter-Uniform Numerical Methods for Singularly Perturbed Differential Equations
    with Two Parameters, PhD thesis, IIT Guwahati, Table 4.3
  parameters: { eps1: [1e-2, 1e-3, 1e-5, 1e-7], eps2: eps1^(1/3) }
  intervals: [16, 32, 64, 128]
  compare: bisected
  published:
    - { set: { eps1: 1e-2 }, errors: { 16: 2.537e-3, 32: 1.337e-3, 128: 3.4573e-4 } }
    - { set: { eps1: 1e-3 }, errors: { 16: 2.8806e-3, 64: 7.4942e-4, 128: 3.7765e-4 } }
    - { set: { eps1: 1e-5 }, errors: { 32: 1.6179e-3, 64: 8.1518e-4 } }
    - { set: { eps1: 1e-7 }, errors: { 16: 3.2316e-3, 32: 1.65e-3, 128: 4.1811e-4 } }
