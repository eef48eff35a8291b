title: A boundary layer that grows and decays in time
parameters: { eps: 1e-8 }
domain: { x: [0, 1], t: [0, 2] }
equations: u_t - eps*u_xx + u_x = f
boundary: { all: u = 0 }
initial: { u: 0 }
let:
  shape: x - (exp(-(1 - x)/eps) - exp(-1/eps))/(1 - exp(-1/eps))
exact: { u: 4*t*exp(-2*t)*shape }
manufactured: f
method: { mesh: bakhvalov, scheme: hybrid, time: crank-nicolson, intervals: 128, steps: 100 }
