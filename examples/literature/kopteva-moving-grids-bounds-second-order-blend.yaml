title: An a posteriori bound of second order, on a Bakhvalov mesh
parameters: { eps: 1e-8 }
domain: { x: [0, 1] }
let:
  y: -x + (3*eps*cos(3*x) - sin(3*x))/(3*(1 + 9*eps^2))
  y0: eps/(1 + 9*eps^2)
  y1: -1 + (3*eps*cos(3) - sin(3))/(3*(1 + 9*eps^2))
equations: -eps*u_xx - u_x = 1 + cos(3*x)
boundary: { left: u = 0, right: u = 0 }
exact: { u: y - y0 - (y1 - y0)*(1 - exp(-x/eps))/(1 - exp(-1/eps)) }
method:
  mesh: { type: bakhvalov, sigma: 2, layers: { left: eps } }
  scheme: { type: conservative, weight: blend }
  intervals: 128
study:
  citation: N. Kopteva, Convergence theory of moving grid methods, Theorem 4.12
  parameters: { eps: [1, 0.01, 1e-4, 1e-8] }
  intervals: [32, 64, 128, 256, 512]
