title: Benchmark of a 2D simulation
# The largest final value is about 0.30.
parameters: { eps: 1e-8 }
domain: { x: [0, 1], y: [0, 1], t: [0, 1] }
equations: u_t - eps*(u_xx + u_yy) + (1 + x*y/2)*(u_x + u_y) = t*sin(pi*x)*sin(pi*y)
boundary: { all: u = 0 }
initial: { u: 0 }
method: { mesh: shishkin, scheme: upwind, time: fractional-euler, intervals: 512, steps: 200 }
