# Push-DIGing for directed networks, by Nedić, Olshevsky and Shi.
# In figures: Push-DIGing
# Variant: u' = W (u − mu y), v' = W v, w' = u' / v' and y' = W y + g' − g, with every product pushed. It suits directed
#   networks.
round: |
  # u' = W (u - mu y), v' = W v, w' = u' / v' and y' = W y + grad(w') - grad(w),
  # where s is y - grad(w), and excess is v - 1.
  v = 1 + excess
  y = grad(w) + s
  u = v * w - mu * y
  u = push(u)
  s = s + (push(y) - y)
  excess = excess + (push(v) - v)
  w = u / (1 + excess)
