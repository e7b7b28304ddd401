# GT-SVRG, which is exact with one row a round, by Xin, Khan and Kar.
# In figures: GT-SVRG
# Source: Xin, Khan and Kar, "Variance-reduced decentralized stochastic optimization with accelerated convergence",
#   cited from memory.
# Variant: It draws one row in a round, and takes a full gradient once in a period. It is exact with doubly stochastic
#   weights. Under lms, that gradient is the true one, which no filter has.
# Checked against: A third party's short script, which is weak evidence.
parameters: {period: 10}
start: |
  anchor = w
  full = full_grad(w)
round: |
  # Gradient tracking of v, an estimate whose noise fades as w nears the anchor. s is y - v.
  u, d = sample()
  v = grad(w, u, d) - grad(anchor, u, d) + full
  y = v + s
  w = w + (mix(w) - w - mu * y)
  s = s + (mix(y) - y)
  if t % period == 0:
      anchor = w
      full = full_grad(w)
