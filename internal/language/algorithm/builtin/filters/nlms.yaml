# Diffusion normalised LMS, which takes a step between 0 and 2, after Lopes and Sayed.
# In figures: NLMS
# Source: After Lopes and Sayed, "Diffusion least-mean squares over adaptive networks", cited from memory.
# Variant: It adds mu e u / (epsilon + |u|²). Its default step is 0.5.
# Checked against: Third parties' code: padasip and jesusfbes/adaptive-networks.
parameters: {epsilon: 0.001}
round: |
  u, d = sample()
  e = d - dot(u, w)
  w = mix(w + mu / (epsilon + dot(u, u)) * e * u)
