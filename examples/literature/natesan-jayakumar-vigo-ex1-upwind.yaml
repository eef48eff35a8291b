# The constant 1 is inferred from the table.
title: Upwinding for a turning point with twin boundary layers
parameters: { eps: 1e-4 }
domain: { x: [0, 1] }
equations: eps*u_xx - 2*(2*x - 1)*u_x - 4*u = 0
boundary: { all: u = 1 }
exact: { u: exp(-2*x*(1 - x)/eps) }
method:
  mesh: { type: shishkin, sigma: 1, layers: { all: eps } }
  scheme: upwind
  intervals: 32
study:
  citation: S. Natesan, J. Jayakumar and J. Vigo-Aguiar, Parameter uniform numerical method for singularly perturbed
    turning point problems exhibiting boundary layers, Table 1
  parameters: { eps: [0.1, 1e-2, 1e-4, 1e-9] }
  intervals: [16, 32, 64, 128, 256]
  published:
    - { set: { eps: 0.1 }, errors: { 16: 1.354e-1, 32: 7.85e-2, 128: 2.29e-2, 256: 1.18e-2 } }
    - { set: { eps: 1e-2 }, errors: { 16: 1.753e-1, 32: 1.156e-1, 128: 4.87e-2, 256: 2.93e-2 } }
    - { set: { eps: 1e-4 }, errors: { 16: 1.796e-1, 32: 1.177e-1, 128: 4.95e-2, 256: 2.98e-2 } }
    - { set: { eps: 1e-9 }, errors: { 16: 1.796e-1, 32: 1.178e-1, 128: 4.95e-2, 256: 2.98e-2 } }
