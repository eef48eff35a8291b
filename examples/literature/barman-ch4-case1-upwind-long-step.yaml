# The table belongs to the reaction 2u, not to the printed u, and N and M are half its column heads.
title: Fractional steps in 2D with two parameters, where diffusion sets the layers
parameters: { eps1: 1e-2, eps2: 1e-2 }
domain: { x: [0, 1], y: [0, 1], t: [0, 1] }
let: { b: 1 + x*y/2 }
equations: u_t - eps1*(u_xx + u_yy) + eps2*b*(u_x + u_y) + 2*u = t^2*(x^2 + y^2 - x - y)
boundary: { all: u = 0 }
initial: { u: 0 }
method:
  mesh: { type: shishkin, sigma: 4, layers: { all: sqrt(eps1) } }
  scheme: upwind
  time: fractional-euler
  intervals: 32
  steps: N/2
study:
  citation: M. Barman, Analysis of Parameter-Uniform Numerical Methods for Singularly Perturbed Differential Equations
    with Two Parameters, PhD thesis, IIT Guwahati, Table 4.2
  parameters: { eps1: [1e-2, 1e-3, 1e-5, 1e-7], eps2: sqrt(eps1)/10 }
  intervals: [16, 32]
  compare: bisected
  published:
    - { set: { eps1: 1e-2 }, errors: { 16: 6.281e-3, 32: 3.2397e-3 } }
    - { set: { eps1: 1e-3 }, errors: { 16: 6.3591e-3, 32: 3.2747e-3 } }
    - { set: { eps1: 1e-5 }, errors: { 16: 6.3724e-3, 32: 3.2812e-3 } }
    - { set: { eps1: 1e-7 }, errors: { 16: 6.3741e-3, 32: 3.2819e-3 } }
