title: Two coupled equations, with one layer inside another
parameters: { eps: 1e-6, mu: 1e-3 }
domain: { x: [0, 1] }
equations:
  - -eps^2*u_xx + 2*u - v = f
  - -mu^2*v_xx - u + 2*v = g
boundary: { all: [u = 0, v = 0] }
let:
  thin: (exp(-x/eps) + exp(-(1 - x)/eps))/(1 + exp(-1/eps))
  wide: (exp(-x/mu) + exp(-(1 - x)/mu))/(1 + exp(-1/mu))
exact: { u: 2 - thin - wide, v: 1 - wide }
manufactured: [f, g]
method: { mesh: shishkin, scheme: central, intervals: 256 }
