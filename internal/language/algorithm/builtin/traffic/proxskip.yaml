# ProxSkip (decentralised Scaffnew), by Mishchenko, Malinovsky, Stich and Richtárik.
# In figures: ProxSkip
# Source: Mishchenko, Malinovsky, Stich and Richtárik, "ProxSkip: Yes! Local gradient steps provably lead to
#   communication acceleration! Finally!", cited from memory.
# Variant: It is decentralised Scaffnew. With chance p, all nodes mix by (I + W)/2. It is exact with symmetric weights,
#   equal steps and no loss.
# Checked against: A third party's code: RandCom.m by crayonball.
parameters: {p: 0.3}
round: |
  # With chance p, all nodes mix by (I + W)/2. h learns the node's gradient at the optimum.
  x = w - mu * (grad(w) - h)
  talk = coin(p, shared=True)
  change = 0.5 * talk * (mix(x, send=talk) - x)
  w = x + change
  h = h + p / mu * change
