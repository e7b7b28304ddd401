# Event-based diffusion, which sends only after a large change, by Wang, Tay and Hu.
# In figures: event-triggered
# Source: Wang, Tay and Hu, "An event-based diffusion LMS strategy".
# Variant: A node sends psi when that is further than threshold from what it last sent, and neighbours use the last
#   value heard. A lost message is not repeated. Scale threshold with the step.
# Checked against: The abstract.
parameters: {threshold: 0.01}
round: |
  # told is what this node last sent, and known is what it last heard on each link.
  psi = w - mu * grad(w)
  news = norm(psi - told) > threshold
  told = psi if news else told
  known = hear(psi, known, send=news)
  w = psi + total(weight * (known - psi))
