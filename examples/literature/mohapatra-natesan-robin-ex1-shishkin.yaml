# The paper prints the right condition with u'(0).
title: Upwinding with Robin conditions on a Shishkin mesh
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
  mesh: { type: shishkin, layers: { left: eps } }
  scheme: { type: upwind, boundary: one-sided }
  intervals: 64
study:
  citation: J. Mohapatra and S. Natesan, Parameter-uniform numerical methods for singularly perturbed mixed boundary
    value problems using grid equidistribution, Table 3
  parameters: { eps: [1e-3, 1e-6] }
  intervals: [32, 64, 128, 256, 512]
  published:
    - { set: { eps: 1e-3 }, errors: { 32: 7.8107e-2, 64: 4.972e-2, 256: 1.7657e-2, 512: 1.0062e-2 } }
    - { set: { eps: 1e-6 }, errors: { 64: 4.9795e-2, 128: 3.0212e-2, 512: 1.0071e-2 } }
