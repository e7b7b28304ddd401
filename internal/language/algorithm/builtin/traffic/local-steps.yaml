# Local SGD, which mixes once in a period, as analysed by Koloskova, Loizou, Boreiri, Jaggi and Stich.
# In figures: local steps
# Source: Koloskova, Loizou, Boreiri, Jaggi and Stich, "A unified theory of decentralized SGD with changing topology and
#   local updates", cited from memory.
# Variant: A round is one gradient step, and the last of each period ends with a mix. Nothing corrects the drift.
# Checked against: A third party's script.
parameters: {period: 4}
round: |
  w = w - mu * grad(w)
  if t % period == 0:
      w = mix(w)
