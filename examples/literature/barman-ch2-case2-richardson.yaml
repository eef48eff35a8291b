# The table belongs to eps2 = eps1^(1/3), not to the printed eps1^(1/4).
title: Upwinding with Richardson extrapolation for a degenerate problem with two parameters
parameters: { eps1: 1e-3, eps2: 0.1, p: 1 }
domain: { x: [0, 1] }
equations: eps1*u_xx + eps2*x^p*(1 + x)*u_x - u = 1 - x^2
boundary: { all: u = 1 }
method:
  mesh: { type: shishkin, layers: { left: sqrt(eps1), right: eps2 + sqrt(eps2^2 + eps1) } }
  scheme: upwind
  intervals: 128
  extrapolate: true
study:
  citation: M. Barman, Analysis of Parameter-Uniform Numerical Methods for Singularly Perturbed Differential Equations
    with Two Parameters, PhD thesis, IIT Guwahati, Table 2.4
  parameters: { eps1: [1e-3, 1e-4, 1e-6, 1e-10], eps2: eps1^(1/3) }
  intervals: [64, 128, 256, 512, 1024]
  compare: bisected
  published:
    - { set: { eps1: 1e-3 }, errors: { 64: 1.9995e-3, 128: 4.9935e-4, 512: 3.074e-5, 1024: 7.6481e-6 } }
    - { set: { eps1: 1e-4 }, errors: { 128: 9.1404e-4, 256: 2.9946e-4, 1024: 2.9285e-5 } }
    - { set: { eps1: 1e-6 }, errors: { 64: 4.7749e-3, 256: 7.5493e-4, 512: 2.5601e-4 } }
    - { set: { eps1: 1e-10 }, errors: { 64: 5.0932e-3, 128: 2.1763e-3, 512: 2.755e-4, 1024: 8.8661e-5 } }
