# There is no published table.
title: Central differences on Bakhvalov's mesh
parameters: { eps: 1e-8 }
domain: { x: [0, 1] }
equations: -eps^2*u_xx + u = -cos(pi*x)^2 - 2*eps^2*pi^2*cos(2*pi*x)
boundary: { all: u = 0 }
exact: { u: (exp(-x/eps) + exp(-(1 - x)/eps))/(1 + exp(-1/eps)) - cos(pi*x)^2 }
method:
  mesh: { type: bakhvalov, sigma: 2, layers: { all: eps } }
  scheme: central
  intervals: 64
study:
  citation: N. S. Bakhvalov, Zh. Vychisl. Mat. Mat. Fiz. 9 (1969) 841-859 (the mesh)
  parameters: { eps: [1e-2, 1e-4, 1e-8, 1e-16] }
  intervals: [32, 64, 128, 256, 512]
