title: Five-point upwind scheme on a Bakhvalov-Shishkin mesh, with a time delay
parameters: { eps: 1e-4 }
domain: { x: [0, 1], y: [0, 1], t: [0, 2] }
let: { m1: -exp(-1/eps), m2: exp(-1/eps) - 1 }
equations: u_t - eps*(u_xx + u_yy) + (1 + x*(1 - x))*u_x + (1 + y*(1 - y))*u_y = u(x, y, t - 1) + f
boundary: { all: u = 0 }
initial: { u: (1 - exp(-t))*(m1 + m2*x + exp(-(1 - x)/eps))*(m1 + m2*y + exp(-(1 - y)/eps)) }
exact: { u: (1 - exp(-t))*(m1 + m2*x + exp(-(1 - x)/eps))*(m1 + m2*y + exp(-(1 - y)/eps)) }
manufactured: f
method:
  mesh: { type: bakhvalov-shishkin, sigma: 2.2, layers: { right: eps, top: eps } }
  scheme: upwind
  time: euler
  intervals: 16
  steps: 5*N/4
study:
  citation: A. Das, Parameter-Uniform Numerical Methods for Singularly Perturbed Delay Parabolic Partial Differential
    Equations, PhD thesis, IIT Guwahati, Table 6.2
  parameters: { eps: [0.1, 1e-2, 1e-4, 1e-8] }
  intervals: [8, 16, 32, 64]
  published:
    - { set: { eps: 0.1 }, errors: { 8: 1.0571e-1, 16: 7.3729e-2, 64: 2.2514e-2, 128: 1.1689e-2 } }
    - { set: { eps: 1e-2 }, errors: { 16: 1.3621e-1, 32: 7.4915e-2, 128: 2.0054e-2 } }
    - { set: { eps: 1e-4 }, errors: { 8: 2.4663e-1, 32: 8.365e-2, 64: 4.2833e-2 } }
    - { set: { eps: 1e-8 }, errors: { 8: 2.4691e-1, 16: 1.5215e-1, 64: 4.2896e-2, 128: 2.1504e-2 } }
