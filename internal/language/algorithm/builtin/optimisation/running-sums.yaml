# Gradient tracking with running sums, which is exact under loss, after Tian, Sun and Scutari.
# In figures: running sums
# Source: After Tian, Sun and Scutari, "Achieving linear convergence in distributed asynchronous multiagent
#   optimization", cited from memory.
# Variant: It is a synchronous ASY-SONATA. Each link carries the sum of its shares of the tracker so far, so it stays
#   exact under loss.
# Checked against: A third party's code: Assran's maopy. That adds the new gradient before it pushes, and not after.
round: |
  # Each link carries the sum of all its shares of y so far, so one message makes up for those lost.
  y = grad(w) + total(got - sent)
  sent = sent + weight * y
  got = hear(sent, got)
  w = mix(w - mu * y)
