# Partial diffusion, which sends random coordinates, by Arablouei, Werner, Huang and Doğançay.
# In figures: partial diffusion
# Source: Arablouei, Werner, Huang and Doğançay, "Distributed least mean-square estimation with partial diffusion".
# Variant: Each node draws any entries coordinates of psi, and sends the same ones to all neighbours. A receiver fills
#   in its own. The choice is neither sequential nor coordinated, and its indices cost no bytes.
# Checked against: The abstract.
parameters: {entries: 1}
round: |
  # Under on_missing: self, a node's own coordinates stand in for those that were not sent.
  w = mix(w - mu * grad(w), send=mask(entries))
