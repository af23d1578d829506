"""What goes in: picks, models and shot records."""

from __future__ import annotations

import inspect
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native, _plot
from ._arguments import Floats, floats, refusal

if TYPE_CHECKING:
    from matplotlib.axes import Axes

POINTS = "give a row of x and elevation, in metres, for each point"
MOST_REFLECTORS = 255


class Picks:
    """Pairs of source and receiver, and the times between them. The arguments become attributes, as arrays.

    ``picks[mask]``, ``picks[indexes]`` and ``picks[start:stop]`` select some.

    Parameters
    ----------
    source, receiver : (n, 2)
        x and elevation, in m.
    time : (n,), optional
        Traveltimes, in s. `forward` and `coverage` need none.
    error : (n,) or one number, optional
        Their standard errors, in s. With none, the inversion estimates them.
    reflection : (n,) of bool, optional
        Which are of a reflection, and not the first arrival.
    reflector : (n,) of int, optional
        With several reflectors, the one that each reflection is from, counted from 1 at the top; 0 for a first
        arrival. It can stand for `reflection`.
    surface : (m, 2), optional
        x and elevation of the ground, in m, if buried stations do not show it.
    file, trace : (n,), optional
        The record, and the number of the trace in it from 1, that each was picked on.
    """

    # What was pickled without it has this.
    reflector: NDArray[np.int64] | None = None

    def __init__(
        self,
        source: ArrayLike,
        receiver: ArrayLike,
        time: ArrayLike | None = None,
        error: ArrayLike | None = None,
        *,
        reflection: ArrayLike | None = None,
        reflector: ArrayLike | None = None,
        surface: ArrayLike | None = None,
        file: ArrayLike | None = None,
        trace: ArrayLike | None = None,
    ) -> None:
        ends = "give a row of x and elevation, in metres, for each pick"
        self.source: Floats = floats("source", source, (None, 2), ends)
        count = len(self.source)

        def column(name: str, values: ArrayLike, what: str) -> Floats:
            return floats(name, values, (count,), f"give {what} for each row of source")

        if np.isscalar(error):
            error = np.full(count, error)
        self.receiver: Floats = floats("receiver", receiver, (count, 2), ends)
        self.time: Floats | None = None if time is None else column("time", time, "one in seconds")
        self.error: Floats | None = None if error is None else column("error", error, "one in seconds")
        flags = np.zeros(count)
        if reflector is not None:
            numbers = column("reflector", reflector, "a number")
            if not np.isin(numbers, np.arange(MOST_REFLECTORS + 1)).all():
                raise refusal("reflector", "it has other values than 0, 1, 2 and so on", "count from 1 at the top")
            self.reflector, flags = numbers.astype(np.int64), np.sign(numbers)
        if reflection is not None:
            flags = column("reflection", reflection, "True or False")
        if not np.isin(flags, (0, 1)).all():
            raise refusal("reflection", "it has other values than True and False", "compare your phases with one")
        self.reflection: NDArray[np.bool_] = flags == 1
        self.surface: Floats | None = None if surface is None else floats("surface", surface, (None, 2), POINTS)
        self.file: NDArray[np.str_] | None = None if file is None else np.array(file, dtype=np.str_)
        if self.file is not None and self.file.shape != (count,):
            raise refusal("file", f"its shape is {self.file.shape}", "give a name for each row of source")
        self.trace: NDArray[np.int64] | None = None
        if trace is not None:
            self.trace = column("trace", trace, "a number").astype(np.int64)
        _native.check_picks(self)

    def __len__(self) -> int:
        return len(self.source)

    def __getitem__(self, rows: slice | ArrayLike) -> Picks:
        chosen: Any = rows
        indexes = np.atleast_1d(np.arange(len(self))[chosen])
        columns = vars(checked(self)).items()
        some: dict[str, Any] = {name: each[indexes] for name, each in columns if each is not None and name != "surface"}
        return Picks(surface=self.surface, **some)

    def __repr__(self) -> str:
        shots, receivers = (len(np.unique(ends, axis=0)) for ends in (self.source, self.receiver))
        times = "no times" if self.time is None else f"times of {np.min(self.time):.4g} to {np.max(self.time):.4g} s"
        return f"<Picks: {len(self)} from {shots} shots into {receivers} receivers; {times}>"

    def plot(self, ax: Axes | None = None, **style: Any) -> Axes:  # noqa: ANN401
        """Draws the traveltime curve of each shot on `ax` or on new axes. `style` goes to ``Axes.plot``."""
        if self.time is None:
            raise refusal("picks", "they have no times to draw", "give time=, or draw forward(model, picks).picks")
        return _plot.curves(self, self.time, ax, style)


class Model:
    """A velocity in each cell of a grid that hangs from the surface. The arguments become attributes.

    Parameters
    ----------
    x_edges : (columns + 1,)
        The edges of the columns, rising, in m.
    depth_edges : (rows + 1,)
        The depths of the rows' edges below the surface, rising from 0, in m.
    velocity : (columns, rows)
        In m/s.
    surface : (columns + 1,) or one number
        The elevation at each x edge, in m.
    water : (level, velocity), optional
        Water fills whatever is below that elevation and above the surface.
    reflector : (m, 2), optional
        x and elevation, in m.
    deeper_reflectors : list of (m, 2), optional
        Any under that one, from the top down.
    anisotropy : (ratio, tilt), optional
        The fastest velocity over the slowest, and the degrees by which the fast direction deepens as x rises.
        `velocity` is then the geometric mean of the two.
    """

    # What was pickled without them has these.
    deeper_reflectors: Sequence[Floats] = ()
    anisotropy: tuple[float, float] | None = None

    def __init__(
        self,
        x_edges: ArrayLike,
        depth_edges: ArrayLike,
        velocity: ArrayLike,
        *,
        surface: ArrayLike = 0.0,
        water: tuple[float, float] | None = None,
        reflector: ArrayLike | None = None,
        deeper_reflectors: Sequence[ArrayLike] = (),
        anisotropy: tuple[float, float] | None = None,
    ) -> None:
        self.x_edges: Floats = floats("x_edges", x_edges, (None,), "give the edges of the columns, in metres")
        self.depth_edges: Floats = floats("depth_edges", depth_edges, (None,), "give the edges of the rows, from 0")
        shape = (max(len(self.x_edges) - 1, 0), max(len(self.depth_edges) - 1, 0))
        remedy = "give velocity[column, row], with one fewer each way than there are edges"
        self.velocity: Floats = floats("velocity", velocity, shape, remedy)
        elevations = np.full(len(self.x_edges), surface) if np.isscalar(surface) else surface
        self.surface: Floats = floats("surface", elevations, self.x_edges.shape, "give an elevation for each x edge")
        self.water: tuple[float, float] | None = None
        if water is not None:
            level, speed = floats("water", water, (2,), "give its level in metres and its velocity in m/s").tolist()
            self.water = (level, speed)
        self.reflector: Floats | None = None if reflector is None else floats("reflector", reflector, (None, 2), POINTS)
        self.deeper_reflectors = [floats("deeper_reflectors", line, (None, 2), POINTS) for line in deeper_reflectors]
        if anisotropy is not None:
            ratio, tilt = floats("anisotropy", anisotropy, (2,), "give its ratio and its tilt in degrees").tolist()
            self.anisotropy = (ratio, tilt)
        _native.check_model(self)

    def __repr__(self) -> str:
        columns, rows = np.shape(self.velocity)
        return (
            f"<Model: {columns} by {rows} cells, x from {self.x_edges[0]:.6g} to {self.x_edges[-1]:.6g} m, "
            f"{self.depth_edges[-1]:.4g} m deep; {np.min(self.velocity):.0f} to {np.max(self.velocity):.0f} m/s>"
        )

    def plot(self, ax: Axes | None = None, **style: Any) -> Axes:  # noqa: ANN401
        """Draws the velocity on `ax` or on new axes. `style`, such as ``cmap`` or ``vmax``, goes to ``pcolormesh``."""
        return _plot.cells(self, self.velocity, _plot.VELOCITY, ax, style)


Input = TypeVar("Input", Picks, Model)


def checked(given: Input) -> Input:
    """A copy that has passed the checks, since attributes may have been set after it was made."""
    kind: Any = Picks if isinstance(given, Picks) else Model
    copy: Input = kind(**{name: getattr(given, name) for name in inspect.signature(kind).parameters})
    return copy


@dataclass(eq=False, repr=False)
class Gather:
    """The traces of one shot, as `read_records` gives them.

    Attributes
    ----------
    file : str
        The name of its record.
    trace : (n,)
        The number of each trace in it, from 1.
    source, receiver : (n, 3)
        x, y and elevation, in m.
    start_time, interval : (n,)
        The time of the first sample after the shot, and that between samples, in s.
    samples : (n, length) of float32
        A trace that is shorter than others ends in NaN.
    """

    file: str
    trace: NDArray[np.int64]
    source: Floats
    receiver: Floats
    start_time: Floats
    interval: Floats
    samples: NDArray[np.float32]

    def __repr__(self) -> str:
        traces, length = self.samples.shape
        return f"<Gather {self.file}: {traces} traces of {length} samples, shot at x = {self.source[0, 0]:.6g} m>"
