title: Benchmark of a sweep in time
# With --set eps=log:1e-10:1e-2:1024, the largest final value of all members is about 0.269.
parameters: { eps: 1e-8 }
domain: { x: [0, 1], t: [0, 1] }
equations: u_t - eps*u_xx + (1 + x*(1 - x))*u_x + u = t*sin(pi*x)
boundary: { all: u = 0 }
initial: { u: 0 }
method: { mesh: shishkin, scheme: upwind, time: euler, intervals: 256, steps: 256 }
