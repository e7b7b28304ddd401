# Exact diffusion, by Yuan, Ying, Zhao and Sayed.
# In figures: exact diffusion
# Variant: psi' = w − mu g, and w' = (I + W)/2 (psi' + w − psi). It needs reversible weights.
round: |
  # psi' = w - mu grad(w) and w' = (I + W)/2 (psi' + w - psi), where s is w - psi.
  phi = w + (s - mu * grad(w))
  change = 0.5 * (mix(phi) - phi)
  w = phi + change
  s = s + change
