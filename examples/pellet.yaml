title: A first-order reaction in a spherical catalyst pellet
# c is the concentration at radius x, and phi the Thiele modulus. At large phi only a shell of width 1/phi reacts.
# The effectiveness factor is 3*c_x(1)/phi^2 = 3*(phi*coth(phi) - 1)/phi^2.
parameters: { phi: 100 }
domain: { x: [0, 1] }
equations: c_xx + (2/x)*c_x = phi^2*c
boundary: { left: c_x = 0, right: c = 1 }
# sinh(phi*x)/(x*sinh(phi)), in a form that does not overflow and holds at the centre
exact:
  c: "exp(-phi*(1 - x))*(x > 0 ? -expm1(-2*phi*x)/x : 2*phi)/(1 - exp(-2*phi))"
