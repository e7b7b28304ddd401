"""Decentralised SGD with softmax in NumPy, on a ring. It prints the trial-rounds a second of one core.

With "loop" it takes one node after another, and with "stacked" all nodes in each call.
"""
import sys
import time

import numpy as np

NODES, ROWS, FEATURES, CLASSES, BATCH, ROUNDS = 8, 225, 64, 10, 16, 2000
STEP, RIDGE = 1e-3, 0.1

source = np.random.default_rng(0)
x = source.normal(size=(NODES, ROWS, FEATURES))
y = source.integers(CLASSES, size=(NODES, ROWS))
eye = np.eye(NODES)
a = (eye + np.roll(eye, 1, 0) + np.roll(eye, -1, 0)) / 3
one_hot = np.eye(CLASSES)


def gradient(w: np.ndarray, rows: np.ndarray, targets: np.ndarray) -> np.ndarray:
    scores = rows @ w
    chances = np.exp(scores - scores.max(-1, keepdims=True))
    chances /= chances.sum(-1, keepdims=True)
    return rows.swapaxes(-1, -2) @ (chances - one_hot[targets]) * (ROWS / BATCH) + 2 * RIDGE * w


w = np.zeros((NODES, FEATURES, CLASSES))
every = np.arange(NODES)[:, None]
began = time.process_time()
for _ in range(ROUNDS):
    drawn = source.integers(ROWS, size=(NODES, BATCH))
    if sys.argv[1] == "loop":
        g = np.array([gradient(w[k], x[k, drawn[k]], y[k, drawn[k]]) for k in range(NODES)])
    else:
        g = gradient(w, x[every, drawn], y[every, drawn])
    w = (a @ w.reshape(NODES, -1)).reshape(w.shape) - STEP * g
print(ROUNDS / (time.process_time() - began))
