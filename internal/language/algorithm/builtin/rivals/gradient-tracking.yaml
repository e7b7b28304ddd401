# Gradient tracking (DIGing), by Nedić, Olshevsky and Shi.
# In figures: gradient tracking
# Variant: w' = W w − mu y, and y' = W y + g' − g. It needs doubly stochastic weights.
round: |
  # w' = W w - mu y and y' = W y + grad(w') - grad(w), where s is y - grad(w).
  y = grad(w) + s
  w = w + (mix(w) - w - mu * y)
  s = s + (mix(y) - y)
