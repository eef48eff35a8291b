# Each published figure is a maximum over the parameters. It stands beside the values at which that is reached.
title: Cubic-spline Robin rows on an equidistributed mesh
parameters: { eps: 1 }
domain: { x: [0, 1] }
let:
  s: sqrt(eps)
  q: exp(-1/s)
  z: 2*x/(1 + x)
  g: 1 + s*(1 + x)
  b: 4*g/(1 + x)^4
  f: -4/(1 + x)^4*((g + 4*pi^2*eps)*cos(2*pi*z) - 2*pi*eps*(1 + x)*sin(2*pi*z) + 3*g*q/(1 - q))
equations: -eps*u_xx + b*u = f
boundary: { left: u - s*u_x = 2 + 6/(1 - q), right: u + s*u_x = (-2 - q)/(2*(1 - q)) }
exact: { u: -cos(2*pi*z) + 3*(exp(-z/s) - q)/(1 - q) }
method:
  mesh: { type: adaptive, monitor: curvature, of: u - f/b, stop: 1.2 }
  scheme: { type: central, boundary: spline }
  intervals: 128
study:
  citation: P. Das, Robust Numerical Schemes for Singularly Perturbed Boundary-Value Problems on Adaptive Meshes, PhD
    thesis, IIT Guwahati, Table 2.2
  parameters: { eps: [2^-4] }
  intervals: [64, 128, 512, 1024, 4096]
  published:
    - { set: { eps: 2^-4 }, errors: { 64: 5.09e-3, 128: 1.2696e-3, 512: 8.0216e-5, 1024: 2.0094e-5, 4096: 1.2601e-6 } }
