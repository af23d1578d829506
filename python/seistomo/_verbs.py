"""The functions of the package."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from . import _native
from ._arguments import Keys, PathLike, assignments, count, path, refusal
from ._call import Call
from ._data import Gather, Model, Picks, checked
from ._results import Rays, Section

Paths = PathLike | Sequence[PathLike]
Job = tuple[Picks | None, list[str], list[str], Model | bytes | None, Picks | None]

# The engine has a lower limit, which its own message gives.
MOST_LAYERS = 1000


def start_in_memory(sections: Mapping[str, Keys]) -> tuple[Model | bytes | None, Mapping[str, Keys]]:
    """Any model, or the file of any section, that is given as ``start.model``; and the other keys."""
    keys = sections.get("start")
    if not isinstance(keys, Mapping) or not isinstance(model := keys.get("model"), Model | Section):
        return None, sections
    start = model._stored if isinstance(model, Section) else checked(model)
    return start, {**sections, "start": {**keys, "model": None}}


def shear_in_memory(sections: Mapping[str, Keys]) -> tuple[Picks | None, Mapping[str, Keys]]:
    """Any picks that are given as ``shear.file``, and the other keys."""
    keys = sections.get("shear")
    if not isinstance(keys, Mapping) or not isinstance(picks := keys.get("file"), Picks):
        return None, sections
    return checked(picks), {**sections, "shear": {**keys, "file": None}}


def job(source: Picks | Paths, sections: Mapping[str, Keys]) -> Job:
    start, sections = start_in_memory(sections)
    shear, sections = shear_in_memory(sections)
    if isinstance(source, Picks):
        return checked(source), [], assignments(sections), start, shear
    paths = source if isinstance(source, list | tuple) else [source]
    return None, [path("the input", each) for each in paths], assignments(sections), start, shear


def scene(
    call: Call, model: Model | Section | PathLike, picks: Picks | PathLike | None, sections: Mapping[str, Keys]
) -> tuple[Job, Model | None]:
    """The job of the survey, and the model unless that job describes it."""
    if isinstance(model, Section):
        picks = model.picks if picks is None else picks
        model = model.model
    if isinstance(model, Model):
        model = checked(model)
    elif Path(path("model", model)).suffix.lower() != ".toml":
        model = Model(**_native.open_model(call, path("model", model)))
    elif picks is None:
        return job(model, sections), None
    else:
        raise refusal("model", "a job that describes a model has its own spread", "give forward(job).model instead")
    if picks is None:
        raise refusal("picks", "there is nothing to trace", "give Picks, a pick file, or a job with a [spread]")
    return job(picks, sections), model


def read_picks(file: PathLike, /, *, threads: int | None = None, progress: bool = False, **sections: Keys) -> Picks:
    """Reads and checks a pick file of any format, or the picks of a job file.

    Returns those that can be used, in m and s. The rest are named in a warning.

    >>> picks = seistomo.read_picks("line.txt", picks={"time_unit": "ms"})
    """
    with Call(threads, progress) as call:
        return Picks(**_native.picks(call, job(file, sections)))


def read_records(
    paths: Paths, /, *, threads: int | None = None, progress: bool = False, **sections: Keys
) -> list[Gather]:
    """Reads SEG-2, SEG-Y or SU records, or folders of them, and returns each shot with all its samples.

    >>> gathers = seistomo.read_records("shots", records={"first_geophone": 0, "spacing": 2})
    """
    with Call(threads, progress) as call:
        return [Gather(**fields) for fields in _native.gathers(call, job(paths, sections))]


def pick(
    paths: Paths,
    /,
    *,
    out: PathLike | None = None,
    threads: int | None = None,
    progress: bool = False,
    **sections: Keys,
) -> Picks:
    """Picks the first breaks of shot records or of folders of them, and returns those that can be used.

    With `out`, that folder gets ``picks.csv`` and the page to correct it on, and corrections saved there are kept.
    """
    with Call(threads, progress) as call:
        return Picks(**_native.pick(call, job(paths, sections), None if out is None else path("out", out)))


def layers(
    picks: Picks | Paths,
    /,
    *,
    layer_count: int | None = None,
    threads: int | None = None,
    progress: bool = False,
    **sections: Keys,
) -> dict[str, Any]:
    """Interprets picks as `layer_count` layers, or as many as they show.

    Returns what ``seistomo layers --json`` prints. Its ``"layers"`` each have a ``"velocity"`` in m/s and, but for the
    last, a ``"thickness"`` in m.
    """
    with Call(threads, progress) as call:
        wanted = count("layer_count", layer_count, MOST_LAYERS)
        answer: dict[str, Any] = json.loads(_native.layers(call, job(picks, sections), wanted))
        return answer


def forward(
    model: Model | Section | PathLike,
    picks: Picks | PathLike | None = None,
    /,
    *,
    threads: int | None = None,
    progress: bool = False,
    **sections: Keys,
) -> Rays:
    """Traces a ray for each pair of `picks` through `model`. No shot's delay is added.

    `model` may be the path of a result or of a model file. With no `picks`, it is a section, whose own picks are
    traced, or a job file that describes a model and a spread.

    >>> rays = seistomo.forward(model, picks, rays={"method": "straight"})
    """
    with Call(threads, progress) as call:
        return Rays(_native.forward(call, *scene(call, model, picks, sections)))


def coverage(
    model: Model | Section | PathLike,
    picks: Picks | PathLike | None = None,
    /,
    *,
    threads: int | None = None,
    progress: bool = False,
    **sections: Keys,
) -> Section:
    """Where the rays of a real or planned survey go, as a section with no intervals. Takes what `forward` does."""
    with Call(threads, progress) as call:
        return Section(_native.coverage(call, *scene(call, model, picks, sections)))


def invert(picks: Picks | Paths, /, *, threads: int | None = None, progress: bool = False, **sections: Keys) -> Section:
    """Inverts picks for a velocity section. Whatever is not given is chosen from them.

    `picks` may also be the path of a pick file, of a job file, or of shot records, which are picked first.
    ``start={"model": model}`` starts from a `Model`, or from a `Section` and on its grid.
    ``shear={"file": picks}`` adds S waves, as `Picks` or a path.

    >>> section = seistomo.invert(picks, grid={"cell_size": 1}, inversion={"max_velocity": 5000})
    """
    with Call(threads, progress) as call:
        return Section(_native.invert(call, job(picks, sections)))


def compare(
    *runs: Section | PathLike,
    names: Sequence[str] | None = None,
    out: PathLike | None = None,
    threads: int | None = None,
    progress: bool = False,
) -> dict[str, Any]:
    """Compares the coverage and the velocities of two or more sections, or of their folders.

    Returns what ``seistomo compare --json`` prints: the ``"runs"``, by their `names`, and their ``"pairs"``. Areas
    are in m². With `out`, that folder gets the maps, their table and the report.
    """
    with Call(threads, progress) as call:
        stored = [
            run._stored if isinstance(run, Section) else _native.open(call, path("runs", run))["stored"] for run in runs
        ]
        if names is None:
            names = [f"run {number}" if isinstance(run, Section) else str(run) for number, run in enumerate(runs, 1)]
        if len(names) != len(runs):
            raise refusal("names", f"there are {len(names)} for {len(runs)} runs", "give one for each")
        folder = None if out is None else path("out", out)
        answer: dict[str, Any] = json.loads(_native.compare(call, [str(name) for name in names], stored, folder))
        return answer


def open(run: PathLike, /) -> Section:
    """Opens the folder of a run or of a coverage, or its HDF5 file, whichever version of seistomo wrote it."""
    with Call() as call:
        return Section(_native.open(call, path("run", run)))
