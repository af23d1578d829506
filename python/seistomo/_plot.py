"""Quick looks with matplotlib. The figures for a report are those that `Section.write` draws."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ._arguments import Floats, optional

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ._data import Model, Picks
    from ._results import Section

VELOCITY = "Velocity (m/s)"
# Inches: a section is much longer than it is deep.
FIGURE_SIZE = (9, 4)


def axes(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    new: Axes = optional("matplotlib.pyplot", "plot").subplots(figsize=FIGURE_SIZE, layout="constrained")[1]
    return new


def cells(model: Model, values: Floats, label: str, ax: Axes | None, style: dict[str, Any]) -> Axes:
    ax = axes(ax)
    z = model.surface[:, None] - model.depth_edges
    mesh = ax.pcolormesh(np.broadcast_to(model.x_edges[:, None], z.shape), z, values, **style)
    ax.figure.colorbar(mesh, ax=ax, label=label, shrink=0.8)
    ax.plot(model.x_edges, model.surface, color="black", linewidth=0.8)
    for line in (model.reflector, *model.deeper_reflectors):
        if line is not None:
            ax.plot(*line.T, color="black", linewidth=0.8)
    ax.set(xlabel="Distance (m)", ylabel="Elevation (m)", aspect="equal")
    return ax


def section(section: Section, ax: Axes | None, style: dict[str, Any]) -> Axes:
    has_rays = section.hits > 0
    if np.isnan(section.rms):
        ax = cells(section.model, np.where(has_rays, section.ray_density, np.nan), "Ray density (1/m)", ax, style)
    else:
        # A cell that rays pass round is known from them, and one beneath them all is not.
        is_above_rays = np.cumsum(has_rays[:, ::-1], axis=1)[:, ::-1] > 0
        defaults: dict[str, Any] = {}
        if has_rays.any() and "norm" not in style:
            defaults |= {"vmin": section.velocity[has_rays].min(), "vmax": section.velocity[has_rays].max()}
        ax = cells(section.model, np.where(is_above_rays, section.velocity, np.nan), VELOCITY, ax, defaults | style)
    for ends, marker, colour in [(section.picks.receiver, "v", "black"), (section.picks.source, "*", "red")]:
        ax.plot(*np.unique(ends[section.used], axis=0).T, marker, color=colour, markersize=4, clip_on=False)
    if section.verdict == "poor":
        box = {"facecolor": "#b3261e", "edgecolor": "none"}
        words = "POOR: do not rely on this section"
        ax.text(0.5, 0.04, words, color="white", ha="center", bbox=box, transform=ax.transAxes)
    return ax


def curves(picks: Picks, time: Floats, ax: Axes | None, style: dict[str, Any]) -> Axes:
    ax = axes(ax)
    # The receivers are along a line, or down a hole.
    axis = int(np.argmax(np.ptp(picks.receiver, axis=0)))
    phase = picks.reflection if picks.reflector is None else picks.reflector
    _, curve = np.unique(np.column_stack([picks.source, phase]), axis=0, return_inverse=True)
    order = np.lexsort((picks.receiver[:, axis], curve.ravel()))
    for rows in np.split(order, np.flatnonzero(np.diff(curve.ravel()[order])) + 1):
        ax.plot(picks.receiver[rows, axis], 1e3 * time[rows], **{"marker": ".", "linewidth": 0.8, **style})
    ax.set(xlabel=["Distance (m)", "Elevation (m)"][axis], ylabel="Time (ms)")
    return ax
