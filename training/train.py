"""Train the picker's network: `python train.py SHOTS WEIGHTS [STEPS]`. SHOTS is the folder of `elastic.py`."""

import sys
from pathlib import Path

import numpy as np
import torch
from examples import example
from features import PERIOD
from motion import Simulations
from network import ANSWERS, Layer, answers, save, untrained
from numpy.random import Generator
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits, logsigmoid, smooth_l1_loss

STEPS = 40_000
# The traces of a step, and the samples of each.
TRACES, SAMPLES = 192, 224
# The traces in a gather, with their shares of the steps.
SPREADS = {1: 0.02, 4: 0.04, 12: 0.2, 24: 0.64, 48: 0.1}
RATE, MOMENTUM, DECAY = 3e-3, 0.95, 0.05
# An untrained network expects an onset once in so many samples. The picker adds the same.
USUAL_HAZARD = -5.0
# A first lobe counts as seen from this many times the noise.
VISIBLE = 1.0
# No onset is taken to be nearer to its ray than this many samples.
LEAST_LATENESS = 0.1


def batch(random: Generator, shots: Simulations) -> tuple[Tensor, Tensor]:
    count = int(random.choice(list(SPREADS), p=list(SPREADS.values())))
    shown, truth = zip(*(example(random, shots, count, SAMPLES) for _ in range(min(TRACES // count, 32))), strict=True)
    return torch.from_numpy(np.stack(shown)), torch.from_numpy(np.stack(truth)).float()


def losses(found: Tensor, truth: Tensor) -> Tensor:
    """Of the onset, its being seen, its sign, the period, and how far the onset may be from the ray's time.

    The first answer is a hazard: the odds that the onset is at a sample, if it was at none before. So what comes after
    the onset has no say, and a trace may be of any length. The other answers count round the onset.
    """
    onset, clarity, sign, period, lateness = (each[..., None] for each in truth.unbind(-1))
    at = onset.clamp(min=0) - torch.arange(found.shape[2])
    comes, waits = logsigmoid(found[..., 0] + USUAL_HAZARD), logsigmoid(-found[..., 0] - USUAL_HAZARD)
    surprise = -((1 - at.abs()).clamp(min=0) * comes + at.clamp(0, 1) * waits)
    seen = torch.sigmoid(3 * torch.log(clarity / VISIBLE + 1e-9))
    near = torch.exp(-0.5 * (at / (period / 8).clamp(min=1)) ** 2)
    near = near / (near.sum(-1, keepdim=True) + 1)
    # In mere noise the picker asks wherever the network puts an onset, and not where the true one is.
    asked = (near + torch.exp(comes + waits.cumsum(-1) - waits).detach()) / 2

    def wrong(answer: int, chance: Tensor) -> Tensor:
        return binary_cross_entropy_with_logits(found[..., answer], chance.expand_as(at), reduction="none")

    astray = smooth_l1_loss(found[..., 3], torch.log(period / PERIOD).expand_as(at), reduction="none", beta=0.2)
    # Laplace's distribution, whose scale is in samples.
    late = found[..., 4] + (lateness.abs() + LEAST_LATENESS) * torch.exp(-found[..., 4].clamp(min=-4))
    each = [surprise * (0.3 + 0.7 * seen), asked * wrong(1, seen)]
    each += [near * seen * loss for loss in (wrong(2, (sign > 0).float()), astray, 0.3 * late)]
    return torch.stack([loss.sum(-1).mean() for loss in each])


def orthogonal(update: Tensor) -> Tensor:
    """`update` with its singular values brought near 1, by the Newton-Schulz steps of Muon (Jordan, 2024)."""
    matrix = update.reshape(len(update), -1)
    matrix = matrix / (matrix.norm() + 1e-12)
    for _ in range(5):
        square = matrix @ matrix.T
        matrix = 3.4445 * matrix + (-4.775 * square + 2.0315 * square @ square) @ matrix
    return matrix.view_as(update) * 0.2 * max(matrix.shape) ** 0.5


def train(layers: list[Layer], shots: Simulations, steps: int, out: Path) -> None:
    random, inner = np.random.default_rng(3), [weights for weights, _ in layers[:-1]]
    adam = torch.optim.AdamW([layers[-1][0], *(bias for _, bias in layers)], betas=(0.9, 0.99), weight_decay=0)
    momenta, recent = [torch.zeros_like(weights) for weights in inner], torch.zeros(ANSWERS)
    for step in range(1, steps + 1):
        rate = RATE * min(step / 100, (steps + 1 - step) / steps)
        shown, truth = batch(random, shots)
        each = losses(answers(layers, shown), truth)
        (each[0] + 0.5 * each[1:].sum()).backward()
        torch.nn.utils.clip_grad_norm_([part for layer in layers for part in layer], 2.0)
        with torch.no_grad():
            for weights, momentum in zip(inner, momenta, strict=True):
                momentum.lerp_(weights.grad, 1 - MOMENTUM)
                weights -= rate * (orthogonal(weights.grad.lerp(momentum, MOMENTUM)) + DECAY * weights)
                weights.grad = None
            recent += each
        adam.param_groups[0]["lr"] = rate
        adam.step()
        adam.zero_grad()
        if step % 500 == 0 or step == steps:
            print(step, *(f"{loss / 500:.3f}" for loss in recent), flush=True)
            recent.zero_()
            save(layers, out)


if __name__ == "__main__":
    torch.manual_seed(0)
    train(
        untrained(), Simulations(Path(sys.argv[1])), int(sys.argv[3]) if len(sys.argv) > 3 else STEPS, Path(sys.argv[2])
    )
