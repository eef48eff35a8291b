title: Two boundary layers that meet in a corner
parameters: { eps: 1e-8 }
domain: { x: [0, 1], y: [0, 1], t: [0, 1] }
equations: u_t - eps*(u_xx + u_yy) + u_x + 2*u_y = f
boundary: { all: u = 0 }
initial: { u: 0 }
exact: { u: (1 - exp(-t))*x*y*(1 - exp(-(1 - x)/eps))*(1 - exp(-2*(1 - y)/eps)) }
manufactured: f
method: { mesh: bakhvalov-shishkin, scheme: upwind, time: peaceman-rachford, intervals: 128, steps: 50 }
