# Diffusion with maximum correntropy, which discounts outliers, by Ma, Chen, Duan and Zhao.
# In figures: maximum correntropy
# Source: Ma, Chen, Duan and Zhao, "Diffusion maximum correntropy criterion algorithms for robust distributed
#   estimation", cited from memory.
# Variant: It adds mu exp(−e² / 2 width²) e u, so the kernel's constant factor is part of mu. It stalls if the first
#   errors are far above width.
# Checked against: padasip, for one node. No equation was opened for the diffusion form.
parameters: {width: 2}
round: |
  # This is LMS for errors well below width, and it ignores those well above.
  u, d = sample()
  e = d - dot(u, w)
  w = mix(w + mu * exp(-0.5 * (e / width) ** 2) * e * u)
