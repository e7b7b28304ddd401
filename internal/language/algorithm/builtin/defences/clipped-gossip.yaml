# ClippedGossip with a fixed radius, by He, Karimireddy and Jaggi.
# In figures: ClippedGossip
# Source: He, Karimireddy and Jaggi, "Byzantine-robust decentralized learning via ClippedGossip", cited from memory.
# Variant: It clips each neighbour's difference from the node's psi to a fixed radius, and has no momentum. A wild
#   neighbour's pull grows as radius / mu, so scale radius with the step.
# Checked against: The authors' code, epfml/byzantine-robust-decentralized-optimizer. It also offers an adaptive
#   radius and momentum.
parameters: {radius: 0.1}
round: |
  # No neighbour counts as further away than radius. One that sends NaN or infinity is ignored.
  psi = w - mu * grad(w)
  gap = hear(psi) - psi
  size = norm(gap)
  w = psi + total(weight * (gap / max(1, size / radius) if size < 1e300 else 0))
