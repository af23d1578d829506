"""The network, which `crates/picker/src/network` runs: a U-Net that halves time three times, and keeps every trace."""

from pathlib import Path

import numpy as np
import torch
from features import CHANNELS
from torch import Tensor
from torch.nn.functional import conv2d, relu

# The samples in a cell of the finest level, the channels of each level, and the answers for each sample.
CELL, WIDTHS, ANSWERS = 4, (32, 32, 48, 48), 5
# How far apart the traces are that each block at the coarsest level joins.
STRIDES = (1, 3)

Layer = tuple[Tensor, Tensor]


def layer(inputs: int, outputs: int, traces: int, cells: int, gain: float = 1.0) -> Layer:
    weights = gain * torch.randn(outputs, inputs, traces, cells) / (inputs * traces * cells) ** 0.5
    return weights.contiguous(memory_format=torch.channels_last).requires_grad_(), torch.zeros(outputs).requires_grad_()


def untrained() -> list[Layer]:
    """Its layers, in the order of their use."""

    def block(width: int) -> list[Layer]:
        return [layer(width, width, 3, 3, 1.4), layer(width, width, 3, 3, 0.3)]

    layers, pairs = [layer(CELL * CHANNELS, WIDTHS[0], 1, 3)], list(zip(WIDTHS, WIDTHS[1:], strict=False))
    for fine, coarse in pairs:
        layers += [*block(fine), layer(2 * fine, coarse, 1, 1)]
    for _ in STRIDES:
        layers += block(WIDTHS[-1])
    for fine, coarse in reversed(pairs):
        layers += [layer(coarse, 2 * fine, 1, 1, 0.7), layer(fine, fine, 3, 3, 0.7)]
    return [*layers, layer(WIDTHS[0], WIDTHS[0], 1, 3, 1.4), layer(WIDTHS[0], CELL * ANSWERS, 1, 1, 0.1)]


def regrouped(values: Tensor, channels: int) -> Tensor:
    """[gather, channel, trace, cell] with neighbouring cells joined or parted, so that each has so many `channels`."""
    return values.permute(0, 2, 3, 1).reshape(len(values), values.shape[2], -1, channels).permute(0, 3, 1, 2)


def answers(layers: list[Layer], shown: Tensor) -> Tensor:
    """[gather, trace, sample, answer], for features that are `shown` in the same order."""
    remaining = iter(layers)

    def convolved(values: Tensor, stride: int = 1) -> Tensor:
        weights, bias = next(remaining)
        padding = (stride * (weights.shape[2] // 2), weights.shape[3] // 2)
        return conv2d(values, weights, bias, padding=padding, dilation=(stride, 1))

    def block(values: Tensor, stride: int = 1) -> Tensor:
        return values + convolved(relu(convolved(relu(values), stride)), stride)

    values, finer = convolved(regrouped(shown.permute(0, 3, 1, 2), CELL * CHANNELS)), []
    for width in WIDTHS[:-1]:
        finer.append(block(values))
        values = convolved(regrouped(finer[-1], 2 * width))
    for stride in STRIDES:
        values = block(values, stride)
    for fine in reversed(finer):
        values = fine + regrouped(convolved(values), fine.shape[1])
        values = values + convolved(relu(values))
    return regrouped(convolved(relu(convolved(relu(values)))), ANSWERS).permute(0, 2, 3, 1)


def save(layers: list[Layer], path: Path) -> None:
    """For each layer: its sizes, a scale, its weights as [trace, cell, input, output] in 16 bits, and its biases."""
    with path.open("wb") as file:
        for weights, bias in layers:
            values = weights.detach().permute(2, 3, 1, 0).numpy()
            scale = np.abs(values).max() / np.iinfo(np.int16).max
            file.write(np.array([*values.shape, scale], "<f4").tobytes())
            file.write(np.round(values / scale).astype("<i2").tobytes() + bias.detach().numpy().astype("<f4").tobytes())


def load(path: Path) -> list[Layer]:
    layers = []
    with path.open("rb") as file:
        while (head := np.fromfile(file, "<f4", 5)).size:
            shape = head[:4].astype(int)
            values = head[4] * np.fromfile(file, "<i2", shape.prod()).reshape(shape)
            bias = np.fromfile(file, "<f4", shape[3])
            layers.append(
                (torch.tensor(values).permute(3, 2, 0, 1).requires_grad_(), torch.tensor(bias).requires_grad_())
            )
    return layers
