title: A nonlinear reaction, solved by Newton's method
parameters: { eps: 1e-5 }
domain: { x: [0, 1] }
equations: eps^2*u_xx = u^3 - u
boundary: { left: u = 0, right: u = 1 }
# The guess chooses between solutions.
guess: { u: 1 }
# Exact but for a term of the size exp(-sqrt(2)/eps).
exact: { u: tanh(x/(sqrt(2)*eps)) }
