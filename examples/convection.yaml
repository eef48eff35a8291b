title: Convection and diffusion, with a layer at the outflow
parameters: { eps: 1e-8 }
domain: { x: [0, 1] }
equations: -eps*u_xx + u_x = 1
boundary: { left: u = 0, right: u = 0 }
# Optional: with it, the error is reported.
exact: { u: x - (exp(-(1 - x)/eps) - exp(-1/eps))/(1 - exp(-1/eps)) }
