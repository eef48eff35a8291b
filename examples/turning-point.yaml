title: An interior layer where the flow converges
parameters: { eps: 1e-8 }
domain: { x: [-1, 1] }
equations: eps*u_xx + x*u_x = 0
boundary: { left: u = 0, right: u = 2 }
exact: { u: 1 + erf(x/sqrt(2*eps))/erf(1/sqrt(2*eps)) }
