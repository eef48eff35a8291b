title: A European call option at low volatility
# The Black-Scholes equation for the price v, with share price x and t years to expiry.
# The kink of the payoff drifts to K*exp(-r*t), and is smoothed over a width of only K*sigma*sqrt(t).
parameters: { sigma: 0.01, r: 0.05, K: 100 }
domain: { x: [0.8*K, 1.2*K], t: [0, 1] }
equations: v_t = sigma^2/2*x^2*v_xx + r*x*v_x - r*v
boundary: { left: v = 0, right: v = x - K*exp(-r*t) }
initial: { v: "max(x - K, 0)" }
let:
  d1: (log(x/K) + (r + sigma^2/2)*t)/(sigma*sqrt(t))
  d2: d1 - sigma*sqrt(t)
exact:
  v: "t > 0 ? (x*erfc(-d1/sqrt(2)) - K*exp(-r*t)*erfc(-d2/sqrt(2)))/2 : max(x - K, 0)"
method: { mesh: uniform, scheme: central, time: crank-nicolson, intervals: 1000, steps: 200 }
