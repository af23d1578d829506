"""Surveys whose times have a closed form."""

import numpy as np
import seistomo


def two_layers(offset):
    """600 m/s for 6 m, over 2400 m/s."""
    return np.minimum(offset / 600, offset / 2400 + 12 * np.sqrt(600.0**-2 - 2400.0**-2))


def line(shots=9, geophones=32):
    source_x, receiver_x = np.meshgrid(np.linspace(-1, 2 * geophones - 1, shots), 2.0 * np.arange(geophones))
    source, receiver = (np.column_stack([x.T.ravel(), np.zeros(x.size)]) for x in (source_x, receiver_x))
    noise = np.random.default_rng(1).normal(0, 2e-4, len(source))
    return seistomo.Picks(source, receiver, two_layers(abs(source - receiver)[:, 0]) + noise)


def layered_model():
    return seistomo.Model([-1, 30, 63], [0, 6, 20], [[600, 2400], [600, 2400]])
