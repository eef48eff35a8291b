title: Convection with Robin conditions, on an arc-length mesh
parameters: { eps: 1e-4 }
domain: { x: [0, 1] }
let:
  m1: 2/(1 + sqrt(1 + 4*eps))
  m2: -(1 + sqrt(1 + 4*eps))/(2*eps)
  p1: 1 - eps*m1
  p2: 1 - eps*m2
  q1: (1 + m1)*exp(m1)
  q2: (1 + m2)*exp(m2)
equations: -eps*u_xx - u_x + u = 0
boundary: { left: u - eps*u_x = 1, right: u + u_x = 1 }
exact: { u: ((p2 - q2)*exp(m1*x) + (q1 - p1)*exp(m2*x))/(q1*p2 - q2*p1) }
method:
  mesh: { type: adaptive, monitor: arc-length, stop: 1.1 }
  scheme: { type: upwind, boundary: one-sided }
  intervals: 128
study:
  citation: J. Mohapatra and S. Natesan, Parameter-uniform numerical methods for singularly perturbed mixed boundary
    value problems using grid equidistribution, Table 1
  parameters: { eps: [1, 0.01, 1e-4, 1e-8] }
  intervals: [32, 64, 256, 512]
  published:
    - { set: { eps: 1 }, errors: { 32: 1.0908e-2, 64: 5.4606e-3, 256: 1.3664e-3, 512: 6.8332e-4 } }
    - { set: { eps: 0.01 }, errors: { 32: 6.4626e-2, 64: 3.5456e-2, 256: 9.7417e-3, 512: 4.9658e-3 } }
    - { set: { eps: 1e-4 }, errors: { 32: 8.0792e-2, 64: 4.7244e-2, 256: 1.4919e-2, 512: 8.1599e-3 } }
    - { set: { eps: 1e-8 }, errors: { 32: 8.116e-2, 64: 4.7663e-2, 256: 1.518e-2, 512: 8.3289e-3 } }
