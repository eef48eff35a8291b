title: Five-point upwind scheme in 2D, with a time delay
parameters: { eps: 1e-4 }
domain: { x: [0, 1], y: [0, 1], t: [0, 2] }
let: { m1: -exp(-1/eps), m2: exp(-1/eps) - 1 }
equations: u_t - eps*(u_xx + u_yy) + u_x + u_y = u(x, y, t - 1) + f
boundary: { all: u = 0 }
initial: { u: (1 - exp(-t))*(m1 + m2*x + exp(-(1 - x)/eps))*(m1 + m2*y + exp(-(1 - y)/eps)) }
exact: { u: (1 - exp(-t))*(m1 + m2*x + exp(-(1 - x)/eps))*(m1 + m2*y + exp(-(1 - y)/eps)) }
manufactured: f
method:
  mesh: { type: shishkin, sigma: 2.2, layers: { right: eps, top: eps } }
  scheme: upwind
  time: euler
  intervals: 16
  steps: 5*N/4
study:
  citation: A. Das, Parameter-Uniform Numerical Methods for Singularly Perturbed Delay Parabolic Partial Differential
    Equations, PhD thesis, IIT Guwahati, Table 5.1
  parameters: { eps: [0.1, 1e-2, 1e-4, 1e-8] }
  intervals: [8, 16, 32, 64]
  published:
    - { set: { eps: 0.1 }, errors: { 8: 1.0562e-1, 16: 7.1832e-2, 64: 2.2042e-2, 128: 1.1445e-2 } }
    - { set: { eps: 1e-2 }, errors: { 16: 1.3457e-1, 32: 8.8636e-2, 128: 3.4444e-2 } }
    - { set: { eps: 1e-4 }, errors: { 8: 2.0713e-1, 32: 9.2427e-2, 64: 5.8491e-2 } }
    - { set: { eps: 1e-8 }, errors: { 8: 2.0729e-1, 16: 1.4146e-1, 64: 5.8511e-2, 128: 3.558e-2 } }
