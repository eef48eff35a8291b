title: Reaction and diffusion, with a layer at each end
parameters: { eps: 1e-8 }
domain: { x: [0, 1] }
equations: -eps*u_xx + (1 + x*(1 - x))*u = f
boundary: { all: u = 0 }
# The source f is derived from the exact solution.
let:
  layers: (exp(-x/sqrt(eps)) + exp(-(1 - x)/sqrt(eps)))/(1 + exp(-1/sqrt(eps)))
exact: { u: cos(pi*x)^2 - layers }
manufactured: f
method: { mesh: bakhvalov, scheme: central, intervals: 64 }
# For: thinlayer study
study:
  parameters: { eps: [1e-2, 1e-4, 1e-8, 1e-12] }
  intervals: [32, 64, 128, 256, 512]
