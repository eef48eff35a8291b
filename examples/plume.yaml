title: A pollutant plume along a river bank
# An outfall at the origin, just upstream of the domain, feeds a river that flows along the bank y = 0.
# eps is the mixing coefficient over speed times length. The plume is 2*sqrt(eps*x) wide.
parameters: { eps: 1e-4 }
domain: { x: [0.05, 1], y: [0, 0.25] }
let:
  r: sqrt(x^2 + y^2)
  # An exact solution, which tends to the Gaussian plume exp(-y^2/(4*eps*x))/sqrt(x) as eps falls.
  plume: sqrt((r + x)/2)/r*exp(-y^2/(2*eps*(r + x)))
equations: c_x = eps*(c_xx + c_yy)
boundary: { left: c = plume, right: c_x = 0, bottom: c_y = 0, top: c = 0 }
exact: { c: plume }
