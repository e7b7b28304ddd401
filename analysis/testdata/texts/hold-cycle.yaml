topology: {kind: exponential, nodes: 4}
cost: {dimension: 1}
schedule: {kind: one-peer}
faults: [{kind: loss, probability: 0.3}]
on_missing: hold
strategy: t
strategies:
  t:
    round: |
      w = mix(w - mu * grad(w))
