"""Planning a survey."""

import json
from typing import Any

from numpy.typing import ArrayLike

from . import _native
from ._arguments import Keys, PathLike, count, floats, path
from ._call import Call
from ._results import Section
from ._verbs import job

# The engine's own limit is the number of free places, which its message gives.
MOST_SHOTS = 100_000


def plan_layouts(
    file: PathLike,
    /,
    *,
    out: PathLike | None = None,
    threads: int | None = None,
    progress: bool = False,
    **sections: Keys,
) -> dict[str, Any]:
    """Tries each layout in the ``[plan]`` of a job `file` on its ``[model]``.

    Returns what ``seistomo plan JOB --json`` prints: the ``"layouts"``, each with its ``"band"`` in m, and the
    ``"chosen"`` one, which is None if none will do. With `out`, that folder gets the table, the job and the report.

    >>> seistomo.plan_layouts("site.toml", plan={"tolerance": 1.5, "shots": [5, 9]})["chosen"]
    """
    with Call(threads, progress) as call:
        folder = None if out is None else path("out", out)
        answer: dict[str, Any] = json.loads(_native.plan_layouts(call, job(path("file", file), sections), folder))
        return answer


def plan_shots(
    run: Section | PathLike,
    /,
    add: int = 1,
    *,
    depth_to: float | None = None,
    among: ArrayLike | None = None,
    between: ArrayLike | None = None,
    out: PathLike | None = None,
    threads: int | None = None,
    progress: bool = False,
) -> dict[str, Any]:
    """Finds where to `add` so many shots to a section, or to the one in a folder, to narrow the band of a depth most.

    That is the `depth_to` a velocity, by default the rock's in its report. `among` are the places that can be reached,
    and `between` the two ends of the stretch that matters. Returns what ``seistomo plan RUN --json`` prints: the
    ``"shots"``, each with its ``"x"``, ``"z"`` and the ``"band"`` that it leaves, in m.

    >>> [shot["x"] for shot in seistomo.plan_shots(section, 2, depth_to=1600)["shots"]]
    """
    with Call(threads, progress) as call:
        stored = run._stored if isinstance(run, Section) else _native.open(call, path("run", run))["stored"]
        found = _native.plan_shots(
            call,
            stored,
            count("add", add, MOST_SHOTS) or 1,
            None if depth_to is None else float(floats("depth_to", depth_to, (), "give one velocity, in m/s")),
            None if among is None else floats("among", among, (None,), "list the x of each place").tolist(),
            None if between is None else floats("between", between, (2,), "give the two ends").tolist(),
            None if out is None else path("out", out),
        )
        answer: dict[str, Any] = json.loads(found)
        return answer
