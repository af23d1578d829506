"""Print the answers that the picker's test expects of the network: `python reference.py WEIGHTS`."""

import sys
from pathlib import Path

import numpy as np
import torch
from features import features
from network import answers, load

if __name__ == "__main__":
    index, time = np.arange(7.0), np.arange(96.0)
    onset = (20 + 4.5 * index)[:, None]
    wave = np.maximum(time - onset, 0) * np.exp(-time / 20) * np.sin((time - onset) / 5)
    traces = 3 + wave + 0.02 * np.sin(time * time + onset)
    shown = features(traces, 12.0, onset[:, 0] + 9, 0.25 + 2 / (1.5 + index), True)
    found = answers(load(Path(sys.argv[1])), torch.from_numpy(shown)[None])[0, :, ::19]
    np.savetxt(sys.stdout, found.detach().numpy().reshape(-1, found.shape[-1]), "%.4f")
