topology: {kind: exponential, nodes: 4}
cost: {dimension: 3}
strategy: choco
schedule: {kind: one-peer}
compression: {kind: top, keep: 1}
step: {max: 0.01}
