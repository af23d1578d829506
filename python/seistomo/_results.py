"""What comes out: rays and sections."""

from __future__ import annotations

import json
import operator
import sys
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native, _plot
from ._arguments import Floats, Keys, PathLike, assignments, count, floats, optional, path, refusal
from ._call import Call
from ._data import Model, Picks
from ._parts import Depths, Reflector, Shear

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from scipy.sparse import csr_array
    from xarray import Dataset

UNITS = {"velocity": "m/s", "velocity_low": "m/s", "velocity_high": "m/s", "hits": "1", "ray_density": "1/m"}


class Rays:
    """The rays of a survey through a model, as `forward` gives them.

    Attributes
    ----------
    time : (n,)
        The traveltime of each pair, in s.
    picks : Picks
        The pairs with those times and any ``forward={"noise": seconds}``, ready for `invert`.
    model : Model
        What they went through.
    """

    def __init__(self, fields: dict[str, Any]) -> None:
        self.time: Floats = fields["time"]
        self.picks: Picks = Picks(**fields["picks"])
        self.model: Model = Model(**fields["model"])
        self._rows = fields["rows"]

    @cached_property
    def matrix(self) -> csr_array:
        """The length in m of each ray in each cell of ``model.velocity.ravel()``. Needs SciPy."""
        shape = (len(self._rows[2]) - 1, self.model.velocity.size)
        matrix: csr_array = optional("scipy.sparse", "matrix").csr_array(self._rows, shape=shape)
        return matrix

    def __repr__(self) -> str:
        return f"<Rays: {len(self.time)}, with times of {self.time.min():.4g} to {self.time.max():.4g} s>"


class Section:
    """A velocity section with its evidence, as `invert`, `coverage` and `open` give it.

    Attributes
    ----------
    velocity : (columns, rows)
        In m/s.
    velocity_low, velocity_high : (columns, rows)
        These hold 90 % of the draws, and the true velocity a little less often. NaN in a coverage.
    x, z : (columns, rows)
        The centre of each cell, in m.
    hits, ray_density : (columns, rows)
        The number of rays through each, and their length per area in 1/m.
    model : Model
        The velocity on its grid, for `forward`.
    picks : Picks
        Every pick that was read, with the error that it was given.
    used : (n,) of bool
        Whether each was inverted.
    predicted : (n,)
        Its time through the section with its shot's delay, in s. NaN if a station is outside.
    rms, chi2 : float
        The RMS residual in s, and the mean of (residual / error)², over the picks used. NaN in a coverage.
    verdict : str or None
        ``good``, ``fair`` or ``poor``; None in a coverage. A poor section should not be relied on.
    verdict_reasons : list of str
        What that rests on, the worst first.
    reflectors : list of Reflector
        From the top down; empty unless some picks were reflections.
    shear : Shear or None
        What the S waves of ``shear.file`` add.
    summary : dict
        The content of ``summary.json``, with the ``warnings``.
    """

    def __init__(self, fields: dict[str, Any]) -> None:
        self.model: Model = Model(**fields["model"])
        self.velocity: Floats = fields["model"]["velocity"]
        self.velocity_low: Floats = fields["velocity_low"]
        self.velocity_high: Floats = fields["velocity_high"]
        self.x: Floats = fields["x"]
        self.z: Floats = fields["z"]
        self.hits: NDArray[np.int64] = fields["hits"]
        self.ray_density: Floats = fields["ray_density"]
        self.picks: Picks = Picks(**fields["picks"])
        self.used: NDArray[np.bool_] = fields["used"]
        self.predicted: Floats = fields["predicted"]
        self.summary: dict[str, Any] = json.loads(fields["summary"])
        self.rms: float = self.summary.get("rms", np.nan)
        self.chi2: float = self.summary.get("chi2", np.nan)
        self._stored: bytes = fields["stored"]

    @property
    def verdict(self) -> str | None:
        return str(self._judged["verdict"]) if "verdict" in self._judged else None

    @property
    def verdict_reasons(self) -> list[str]:
        return list(self._judged.get("verdict_reasons", []))

    @property
    def reflectors(self) -> list[Reflector]:
        with Call() as call:
            return [Reflector(**fields) for fields in _native.reflectors(call, self._stored)]

    @cached_property
    def shear(self) -> Shear | None:
        if "shear" not in self.summary:
            return None
        with Call() as call:
            fields = _native.shear(call, self._stored, self.hits.shape[1])
        fields["water_table"] = Depths(**fields["water_table"])
        return Shear(**fields)

    @cached_property
    def _judged(self) -> dict[str, Any]:
        """The summary, with a verdict even if the section was pickled by a release that gave none."""
        if "verdict" in self.summary or np.isnan(self.rms):
            return self.summary
        with Call() as call:
            summary: dict[str, Any] = json.loads(_native.summary(call, self._stored))
        return summary

    def __repr__(self) -> str:
        (columns, rows), seen = self.velocity.shape, self.velocity[self.hits > 0]
        speeds = f"{seen.min():.0f} to {seen.max():.0f} m/s where there are rays" if seen.size else "no rays"
        fit = "traced" if np.isnan(self.rms) else f"fitted to {1e3 * self.rms:.3g} ms RMS, chi² {self.chi2:.2f}"
        fit += f"; {self.verdict}" if self.verdict else ""
        return f"<Section: {columns} by {rows} cells, {speeds}; {self.used.sum()} picks {fit}>"

    def draws(self, n: SupportsIndex, /) -> Floats:
        """The velocities of `n` whole sections that could each be the true one, as [draw, column, row], in m/s.

        They are the first `n` of those that the intervals come from, so each call gives the same.

        >>> low, high = np.quantile(section.draws(200)[:, :, 0].mean(axis=1), [0.05, 0.95])
        """
        if not hasattr(n, "__index__") or not 0 <= operator.index(n) <= sys.maxsize:
            raise refusal("draws", f"{n!r} draws were asked for", "give a whole number from 1")
        with Call() as call:
            shape = (operator.index(n), *self.hits.shape)
            return _native.draws(call, self._stored, shape[0]).reshape(shape)

    def depth_to(self, velocity: float, /) -> Depths:
        """The depth at which each column first reaches `velocity`, in m/s, with its 90 % band."""
        wanted = float(floats("velocity", velocity, (), "give one velocity, in m/s"))
        with Call() as call:
            return Depths(**_native.depth_to(call, self._stored, wanted))

    def write(self, folder: PathLike) -> None:
        """Writes the folder that the command would, with its report. Changes made to the arrays are not in it."""
        with Call() as call:
            _native.write(call, self._stored, path("folder", folder))

    def tables(self, **sections: Keys) -> dict[str, Any]:
        """What ``export --to tables`` writes: ``"boreholes"``, ``"quantities"`` and ``"chainage"``, as lists of rows.

        A table that the job cannot fill is None. The keys of a job may be given, for this call alone.

        >>> classes = [{"name": "Dig", "below": 1100}, {"name": "Blast"}]
        >>> section.tables(output={"classes": classes, "formation_level": 95})["quantities"]
        """
        with Call() as call:
            tables: dict[str, Any] = json.loads(_native.tables(call, self._stored, assignments(sections)))
            return tables

    def export(
        self,
        folder: PathLike,
        to: str | Sequence[str] = (),
        *,
        depth_to: ArrayLike = (),
        profile: ArrayLike = (),
        draws: SupportsIndex | None = None,
        spacing: float | None = None,
        paper: str = "A3",
        scale: float | None = None,
        coordinates: str = "line",
        **sections: Keys,
    ) -> list[Path]:
        """Writes into `folder` what ``seistomo export`` does with the flags of these names, and returns the files.

        `to` is one or more of netcdf, surfer, xyz, vtk, matrix, pdf, dxf and tables. The keys of a job may be given,
        for this call alone.

        >>> section.export("client", ["pdf", "dxf"], scale=500, coordinates="map", output={"title": "Line 1"})
        """
        asked = {
            "to": to.split(",") if isinstance(to, str) else [str(each) for each in to],
            "depth_to": floats("depth_to", np.ravel(depth_to), (None,), "give velocities, in m/s").tolist(),
            "profile": floats("profile", np.ravel(profile), (None,), "give distances, in m").tolist(),
            "draws": count("draws", draws, sys.maxsize),
            "spacing": None if spacing is None else float(floats("spacing", spacing, (), "give one length, in m")),
            "paper": str(paper),
            "scale": None if scale is None else float(floats("scale", scale, (), "give 500 for a scale of 1:500")),
            "coordinates": str(coordinates),
        }
        if not any(asked[name] for name in ("to", "depth_to", "profile", "draws")):
            raise refusal("to", "nothing is asked for", 'give a format, as in to="pdf", or depth_to, profile or draws')
        with Call() as call:
            return _native.export(call, self._stored, asked, assignments(sections), path("folder", folder))

    def to_xarray(self) -> Dataset:
        """The cells over the dimensions ``x`` and ``depth``, with ``z`` as a coordinate. Needs xarray."""
        cell, metres, edges = ("x", "depth"), {"units": "m"}, self.model.depth_edges
        dataset: Dataset = optional("xarray", "xarray").Dataset(
            {name: (cell, getattr(self, name), {"units": unit}) for name, unit in UNITS.items()},
            coords={
                "x": ("x", self.x[:, 0], metres),
                "depth": ("depth", (edges[:-1] + edges[1:]) / 2, metres),
                "z": (cell, self.z, metres),
            },
        )
        return dataset

    def plot(self, ax: Axes | None = None, **style: Any) -> Axes:  # noqa: ANN401
        """Draws the velocity down to the deepest rays, or a coverage's ray density, on `ax` or on new axes.

        `style`, such as ``cmap`` or ``vmax``, goes to ``pcolormesh``. Needs matplotlib.
        """
        return _plot.section(self, ax, style)
