"""Several lines on one map."""

import json
from collections.abc import Sequence
from typing import Any

from . import _native
from ._arguments import Keys, PathLike, assignments, floats, path, refusal
from ._call import Call
from ._results import Section


def site(
    *runs: Section | PathLike,
    depth_to: float | None = None,
    names: Sequence[str] | None = None,
    out: PathLike | None = None,
    threads: int | None = None,
    progress: bool = False,
    **sections: Keys,
) -> dict[str, Any]:
    """Maps the depth to rock along sections that have map coordinates, and checks them where they cross.

    `runs` are sections, their folders, or the folder of a batch. Rock begins at the velocity `depth_to`, by default the
    median of the lines' own. Returns what ``seistomo site --json`` prints: the ``"lines"``, by their `names`, and the
    ``"crossings"``, ``"boreholes"`` and ``"depths"``, each a list of rows. With `out`, that folder gets the tables, the
    map file and the report.

    >>> [row["mis_tie"] for row in seistomo.site("out/lines", depth_to=1500)["crossings"]]
    """
    with Call(threads, progress) as call:
        folders = [path("runs", run) for run in runs if not isinstance(run, Section)]
        lines = [(f"line {number}", run._stored) for number, run in enumerate(runs, 1) if isinstance(run, Section)]
        if lines and folders:
            raise refusal("runs", "some are sections, and some folders", "open the folders with seistomo.open()")
        lines += [(name, _native.open(call, folder)["stored"]) for name, folder in _native.site_runs(call, folders)]
        if names is not None and (len(names) != len(lines) or len(set(names)) < len(names)):
            raise refusal("names", f"there are {len(set(names))} for {len(lines)} lines", "give each line its own")
        found = _native.site(
            call,
            [name for name, _ in lines] if names is None else [str(name) for name in names],
            [stored for _, stored in lines],
            None if depth_to is None else float(floats("depth_to", depth_to, (), "give one velocity, in m/s")),
            assignments(sections),
            None if out is None else path("out", out),
        )
        answer: dict[str, Any] = json.loads(found)
        return answer
