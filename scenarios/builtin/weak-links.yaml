# Two groups of sensors that hang together by few links. Try it with: diffnet stress weak-links
topology:
  edges: [[a, b], [b, c], [c, d], [d, a], [a, c], [d, e], [b, e],
          [e, f], [c, g],
          [f, g], [g, h], [h, i], [i, f], [f, h], [i, j], [j, k], [k, h], [k, l]]
step: {max: 2e-4}
reference: running
require: {bias_db: -18}
