# Four cells of the table look misprinted and are left out.
title: Upwinding with Richardson extrapolation, with a time delay
parameters: { eps: 1e-4 }
domain: { x: [0, 1], t: [0, 2] }
let: { C1: exp(-1/eps), C2: 1 - exp(-1/eps) }
equations: u_t - eps*u_xx + (1 + x*(1 - x))*u_x + (1 + exp(x))*u = u(x, t - 1) + f
boundary: { left: u = 2*t/3, right: u = t }
initial: { u: exp(-t)*(C1 + C2*x - exp(-(1 - x)/eps)) + (2*x + 4)*t/6 }
exact: { u: exp(-t)*(C1 + C2*x - exp(-(1 - x)/eps)) + (2*x + 4)*t/6 }
manufactured: f
method:
  mesh: { type: shishkin, sigma: 2.2, layers: { right: eps } }
  scheme: upwind
  time: euler
  intervals: 64
  steps: 5*N/4
  extrapolate: true
study:
  citation: A. Das, Parameter-Uniform Numerical Methods for Singularly Perturbed Delay Parabolic Partial Differential
    Equations, PhD thesis, IIT Guwahati, Table 3.1
  parameters: { eps: [1e-2, 1e-4, 1e-6, 1e-8] }
  intervals: [32, 64, 128, 256, 512]
  published:
    - { set: { eps: 1e-2 }, errors: { 32: 1.0446e-2, 64: 5.1551e-3, 256: 7.7455e-4, 512: 2.6466e-4 } }
    - { set: { eps: 1e-4 }, errors: { 32: 6.8853e-3, 64: 2.9875e-3 } }
    - { set: { eps: 1e-6 }, errors: { 32: 6.7009e-3, 64: 2.7455e-3, 256: 3.6193e-4, 512: 1.2139e-4 } }
    - { set: { eps: 1e-8 }, errors: { 32: 6.6992e-3, 64: 2.7431e-3, 256: 3.5861e-4, 512: 1.1746e-4 } }
