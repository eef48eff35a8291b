# The constant 1, M = N and the error at the last level are inferred from the table.
title: Upwinding for a parabolic turning point with twin boundary layers
parameters: { eps: 2^-12 }
domain: { x: [0, 1], t: [0, 1] }
equations: eps*u_xx - 2*(2*x - 1)*u_x - u_t - 4*u = 0
boundary: { all: u = 1 }
initial: { u: 1 }
method:
  mesh: { type: shishkin, sigma: 1, layers: { all: eps } }
  scheme: upwind
  time: euler
  intervals: 64
  steps: N
study:
  citation: S. Yadav and P. Rai, A higher order numerical scheme for singularly perturbed parabolic turning point
    problems exhibiting twin boundary layers, Table 1
  parameters: { eps: [2^-6, 2^-10, 2^-16, 2^-24] }
  intervals: [32, 64, 128, 256, 512]
  compare: bisected
  levels: last
  published:
    - { set: { eps: 2^-6 }, errors: { 32: 5.07853e-2, 64: 3.54176e-2, 256: 1.39745e-2, 512: 8.18788e-3 } }
    - { set: { eps: 2^-10 }, errors: { 32: 5.22313e-2, 64: 3.6243e-2, 256: 1.42888e-2, 512: 8.37309e-3 } }
    - { set: { eps: 2^-16 }, errors: { 32: 5.23172e-2, 64: 3.6293e-2, 256: 1.43084e-2, 512: 8.38485e-3 } }
    - { set: { eps: 2^-24 }, errors: { 32: 5.23185e-2, 64: 3.62938e-2, 256: 1.43087e-2, 512: 8.38504e-3 } }
