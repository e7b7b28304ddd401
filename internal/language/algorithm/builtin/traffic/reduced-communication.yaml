# Diffusion over a random share of the links, after Arablouei, Werner, Doğançay and Huang.
# In figures: reduced communication
# Source: After Arablouei, Werner, Doğançay and Huang, "Analysis of a reduced-communication diffusion LMS algorithm".
# Variant: Each direction of a link is used with chance p, and the receiver's own psi fills in. The number of neighbours
#   that a node hears is thus random, and not fixed.
# Checked against: The abstract.
parameters: {p: 0.5}
round: |
  # Each direction of a link is used with chance p. Under on_missing: self, a node's own value fills in.
  w = mix(w - mu * grad(w), send=coin(p + 0 * weight))
