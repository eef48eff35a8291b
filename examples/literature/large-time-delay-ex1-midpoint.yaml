# Differs: this is the scheme as printed, and the table was probably made with another.
title: Crank-Nicolson and upwinding with a large time delay
parameters: { eps: 2^-12 }
domain: { x: [0, 1], t: [0, 2] }
equations: u_t - eps*u_xx + (2 - x^2)*u_x + x*u = -u(x, t - 1) + 10*t^2*exp(-t)*x*(1 - x)
boundary: { all: u = 0 }
initial: { u: 0 }
method:
  mesh: { type: shishkin, sigma: 1, layers: { right: eps } }
  scheme: { type: midpoint, unknown: node, average: factors }
  time: { type: crank-nicolson, damping: 0 }
  intervals: 32
  steps: N
study:
  citation: A parameter-uniform numerical scheme for the parabolic singularly perturbed initial boundary value
    problems with large time delay (a thesis chapter, after D. Kumar and P. Kumari), Table 2.1
  parameters: { eps: [1, 2^-4, 2^-12, 2^-32] }
  intervals: [16, 32, 64, 128, 256]
  compare: bisected
  published:
    - { set: { eps: 1 }, errors: { 16: 2.29e-3, 32: 1.31e-3, 128: 3.61e-4, 256: 1.83e-4 } }
    - { set: { eps: 2^-4 }, errors: { 16: 1.18e-2, 32: 9.18e-3, 128: 3.61e-3, 256: 2.05e-3 } }
    - { set: { eps: 2^-12 }, errors: { 16: 3.36e-2, 32: 1.81e-2, 128: 4.49e-3, 256: 2.17e-3 } }
    - { set: { eps: 2^-32 }, errors: { 16: 3.41e-2, 32: 1.84e-2, 128: 4.67e-3, 256: 2.31e-3 } }
