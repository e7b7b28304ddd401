# Diffusion with a median in each coordinate, after the BRIDGE of Fang, Yang and Bajwa.
# In figures: median
# Source: After Fang, Yang and Bajwa, "BRIDGE: Byzantine-resilient decentralized gradient descent", cited from memory.
# Variant: The node's own value counts as one. Of an even number, it takes the mean of the middle two, so a leaf has no
#   defence.
# Checked against: It is DeCM of epfml/byzantine-robust-decentralized-optimizer. The authors' code steps afterwards.
round: |
  # The node's own value counts as one among its neighbours'.
  psi = w - mu * grad(w)
  w = median(hear(psi), psi)
