title: Hartmann flow of a liquid metal between two plates
# A magnetic field across the channel flattens the velocity u, here scaled by its value in the core.
# The layers at the walls have width 1/Ha, and the shear there is Ha*tanh(Ha).
parameters: { Ha: 1000 }
domain: { x: [-1, 1] }
equations: -u_xx + Ha^2*u = Ha^2
boundary: { all: u = 0 }
# 1 - cosh(Ha*x)/cosh(Ha), in a form that does not overflow
exact: { u: 1 - (exp(-Ha*(1 - x)) + exp(-Ha*(1 + x)))/(1 + exp(-2*Ha)) }
