# Diffusion with the W-MSR filter in each coordinate, after LeBlanc, Zhang, Koutsoukos and Sundaram.
# In figures: W-MSR
# Source: After LeBlanc, Zhang, Koutsoukos and Sundaram, "Resilient asymptotic consensus in robust networks", cited from
#   memory.
# Variant: It drops up to trim values strictly above the node's own, and as many below. The node's own stays, and all
#   that stay count alike. The source has no gradient step.
# Checked against: A third party's reference code, for the filter alone.
parameters: {trim: 1}
round: |
  # Up to trim values go from each side of the node's own, which stays. The rest count alike.
  psi = w - mu * grad(w)
  heard = hear(psi)
  place = rank(heard)
  keep = (place >= trim or not heard < psi) and (place < degree - trim or heard <= psi)
  w = (psi + total(heard if keep else 0)) / (1 + total(keep))
