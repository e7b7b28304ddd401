topology: {edges: [[a, b], [b, c], [c, d], [d, a], [a, c]]}
cost: {kind: lms, dimension: 2, drift: 0.01}
weights: {a: relative-variance, c: averaging}
step: {max: 0.05}
trials: 8
stop: {rounds: 11}
edition: 2
