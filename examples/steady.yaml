title: Benchmark of a steady sweep
# With --set eps=log:1e-10:1e-2:4096, the largest value of all members is about 0.1548.
parameters: { eps: 1e-8 }
domain: { x: [0, 1] }
equations: -eps*u_xx + (1 + x*(1 - x))*u_x + u = cos(5*x)
boundary: { all: u = 0 }
method: { mesh: shishkin, scheme: upwind, intervals: 1024 }
