# The paper prints the terms 9 u1 and 6 u2 with a derivative. The constant 2/3 is inferred from the table.
title: Upwinding for two coupled equations with a turning point
parameters: { eps: 2^-10 }
domain: { x: [0, 1] }
equations:
  - eps*u1_xx - 2*(2*x - 1)*u1_x - 9*u1 + 2*u2 = 0
  - eps*u2_xx - 4*(2*x - 1)*u2_x - 6*u2 + u1 = 0
boundary: { all: [u1 = 1, u2 = 1] }
method:
  mesh: { type: shishkin, sigma: 2/3, layers: { all: eps } }
  scheme: upwind
  intervals: 128
study:
  citation: N. Geetha, A. Tamilselvan and J. S. Christy Roja, Numerical method for a system of second order singularly
    perturbed turning point problems, Table 1
  parameters: { eps: [2^-5, 2^-10, 2^-15, 2^-20] }
  intervals: [64, 128, 256, 512, 1024]
  compare: { intervals: 2*N }
  published:
    - { set: { eps: 2^-5 }, unknown: u1, errors: { 64: 1.9992e-2, 128: 1.29e-2, 512: 4.7619e-3, 1024: 2.7232e-3 } }
    - { set: { eps: 2^-10 }, unknown: u1, errors: { 128: 1.4469e-2, 256: 8.945e-3, 1024: 2.9412e-3 } }
    - { set: { eps: 2^-15 }, unknown: u1, errors: { 64: 2.3346e-2, 256: 8.989e-3, 512: 5.209e-3 } }
    - { set: { eps: 2^-20 }, unknown: u1, errors: { 64: 2.3351e-2, 128: 1.4544e-2, 512: 5.2097e-3, 1024: 2.9596e-3 } }
