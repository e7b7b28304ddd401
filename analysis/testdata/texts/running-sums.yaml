topology: {kind: ring, nodes: 6}
step: {max: 2e-3}
faults: [{kind: loss, probability: 0.3}]
on_missing: hold
trials: 16
strategy: rgt
strategies:
  rgt:
    claims: exact
    start: |
      g = grad(w)
      y = g
    round: |
      tot = push(sigma)
      y = y - sent + tot - old
      old = tot
      w = mix(w) - mu * y
      gn = grad(w)
      y = y + gn - g
      g = gn
      sent = y
      sigma = sigma + y
