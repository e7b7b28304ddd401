# Gradient-push for directed networks, by Nedić and Olshevsky.
# In figures: gradient-push
# Source: Nedić and Olshevsky, "Distributed optimization over time-varying directed graphs", cited from memory.
# Variant: It steps, pushes and divides. A constant step leaves a bias, and step.decay removes it.
# Checked against: A third party's code: qureshi-mi/PushSAGA. That pushes before it subtracts the gradient.
round: |
  # u' = W (u - mu grad(w)), v' = W v and w' = u' / v', where excess is v - 1.
  v = 1 + excess
  u = push(v * w - mu * grad(w))
  excess = excess + (push(v) - v)
  w = u / (1 + excess)
