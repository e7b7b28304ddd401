# Diffusion that learns to give noisy neighbours less weight, by Tu and Sayed.
# In figures: adaptive weights
# Source: Tu and Sayed, "Optimal combination rules for adaptation and learning over networks", cited from memory.
# Variant: Node k weights l by 1 / (epsilon + a running mean of |psi_l − w_k|²), and ignores weights.a. The means start
#   at 1. Nodes whose minimisers differ stop cooperating, so on the default random rows it ends far from the optimum, or
#   reaches the cap on the rounds.
# Checked against: A third party's code: jesusfbes/adaptive-networks. Its means start at 0.
parameters: {nu: 0.05, epsilon: 1e-12}
start: |
  # All count alike at first. 0 * weight makes a value on each link.
  own = 1
  theirs = 1 + 0 * weight
round: |
  # theirs and own are the recent mean squares of each psi's distance from w. weights.a is not used.
  psi = w - mu * grad(w)
  heard = hear(psi)
  theirs = (1 - nu) * theirs + nu * dot(heard - w, heard - w)
  own = (1 - nu) * own + nu * dot(psi - w, psi - w)
  trust = (own + epsilon) / (theirs + epsilon)
  w = psi + total(trust * (heard - psi)) / (1 + total(trust))
