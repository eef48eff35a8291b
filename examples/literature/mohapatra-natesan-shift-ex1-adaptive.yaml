title: A small shift in the convection term, on an arc-length mesh
parameters: { eps: 1e-4, delta: 1e-12 }
domain: { x: [0, 1] }
let: { d: eps - delta, m1: -(1 + sqrt(1 + 4*d))/(2*d), m2: 2/(1 + sqrt(1 + 4*d)) }
equations: -eps*u_xx - u_x(x - delta) + u = 0
boundary: { left: u = 1, right: u = 1 }
exact: { u: ((1 - exp(m2))*exp(m1*x) + (exp(m1) - 1)*exp(m2*x))/(exp(m1) - exp(m2)) }
method:
  mesh: { type: adaptive, monitor: arc-length, stop: 1.1 }
  scheme: upwind
  intervals: 128
study:
  citation: J. Mohapatra and S. Natesan, Uniform convergence analysis of finite difference scheme for singularly
    perturbed delay differential equation on an adaptively generated grid, Table 1
  parameters: { eps: [1, 0.01, 1e-4, 1e-8] }
  intervals: [16, 32, 128, 256]
  published:
    - { set: { eps: 1 }, errors: { 16: 3.0659e-3, 32: 1.5556e-3, 128: 3.9372e-4, 256: 1.9723e-4 } }
    - { set: { eps: 0.01 }, errors: { 16: 1.0806e-1, 32: 6.5947e-2, 128: 2.1065e-2, 256: 1.1113e-2 } }
    - { set: { eps: 1e-4 }, errors: { 16: 1.2463e-1, 32: 8.4308e-2, 128: 2.8705e-2, 256: 1.6724e-2 } }
    - { set: { eps: 1e-8 }, errors: { 16: 1.2485e-1, 32: 8.5355e-2, 128: 2.8857e-2, 256: 1.6891e-2 } }
