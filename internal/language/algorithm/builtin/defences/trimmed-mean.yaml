# Diffusion with a trimmed mean in each coordinate, after the BRIDGE of Fang, Yang and Bajwa.
# In figures: trimmed mean
# Source: After Fang, Yang and Bajwa, "BRIDGE: Byzantine-resilient decentralized gradient descent", cited from memory.
# Variant: It drops trim values from each end, and the node's own may be one of them. It drops fewer if none would be
#   left, so a leaf has no defence.
# Checked against: It is DeTM of epfml/byzantine-robust-decentralized-optimizer. The authors' code steps afterwards, and
#   ByrdLab always keeps the node's own value.
parameters: {trim: 1}
round: |
  # b values go from each end, and the node's own may be one. b is less than trim if none would be left.
  psi = w - mu * grad(w)
  heard = hear(psi)
  b = min(trim, (degree - degree % 2) / 2)
  below = heard < psi
  place = rank(heard) + 1 - below
  own = total(below)
  kept = total(heard if place >= b and place <= degree - b else 0)
  w = (kept + (psi if own >= b and own <= degree - b else 0)) / (degree + 1 - 2 * b)
