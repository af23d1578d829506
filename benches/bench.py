"""The command behind `scripts/bench`. It imports a benchmark only once the packages for it are installed."""

import argparse
import importlib
import sys
from pathlib import Path

from provide import BASELINE, Failure, current, install

# The `module.function` of each, which takes a Bench and gives a Verdict, and what it measures.
BENCHMARKS = {
    "textbook": ("textbook.main", "Two layers, three layers and an even rise, against closed forms"),
    "truth": ("truth.stored", "Sections, depths and their intervals on 60 random sites"),
    "unseen": ("truth.unseen", "The same on 40 more sites of those kinds (ttcrpy, baseline)"),
    "geologies": ("truth.other_geologies", "The same on 35 sites of seven other kinds of ground (ttcrpy, baseline)"),
    "buried": ("truth.buried", "The same on 35 sites of seven kinds of buried body or bed (ttcrpy, baseline)"),
    "held_out": ("truth.held_out", "The same on 35 sites of seven more kinds, in total only (ttcrpy, baseline)"),
    "unfamiliar": ("unfamiliar.main", "The sites of held_out beside pyGIMLi; half an hour at first (ttcrpy, pyGIMLi)"),
    "rolled": ("rolled.main", "Sections and intervals on 14 roll-along lines of changing ground (ttcrpy)"),
    "quality": ("quality.main", "The default inversion against pyGIMLi's best setting (field files)"),
    "steady": ("steady.main", "How far a section moves when nothing of substance changes (field files)"),
    "forward": ("forward.main", "Accuracy and speed of times, rays and matrix (ttcrpy, fteikpy)"),
    "speed": ("speed.main", "One whole inversion beside pyGIMLi (pyGIMLi)"),
    "faster": ("faster.main", "Whole jobs beside the baseline, and a second thread's gain (baseline, field files)"),
    "scale": ("scale.main", "A line of 10,000 picks, then one of 100,000"),
    "million": ("scale.million", "A line of a million picks; needs 2 GB"),
    "report": ("costs.report", "What the report costs, for the example and for 100,000 picks"),
    "batch": ("costs.batch", "200 small jobs, on one thread and on two"),
    "picking": ("picking.main", "Automatic first breaks against people's (field files)"),
    "records": ("records.main", "Sections from our picks against those from people's (field files)"),
    "from_records": ("from_records.main", "From elastic records to a depth, on 20 random sites (ttcrpy, numba)"),
    "planning": ("planning.main", "Planned layouts and shots, against carrying them out (ttcrpy)"),
    "deliverables": ("deliverables.main", "Ties to drillers' holes, and areas of rock, on 35 random sites (ttcrpy)"),
    "layers": ("layers.main", "The refractor's depth by time terms, plus-minus and the GRM"),
    "crustal": ("crustal.main", "Fits to crustal and ocean-bottom lines (field files)"),
    "phases": ("phases.main", "Two reflectors, anisotropy, and S beside P, each on 24 random grounds"),
    "redraw": ("redraw.main", "Draws the stored surveys and reference times again (ttcrpy)"),
}


def parser() -> argparse.ArgumentParser:
    listing = "\n".join(f"  {name:14}{measures}" for name, (_, measures) in BENCHMARKS.items())
    command = argparse.ArgumentParser(
        prog="scripts/bench",
        description="Repeat the figures of docs/benchmarks.md. Exits with 1 if a target is missed, and 2 on an error.",
        epilog=f"benchmarks, with what each uses:\n{listing}\n\n"
        "environment:\n  SEISTOMO           the binary to measure, in place of a release build\n"
        f"  SEISTOMO_BASELINE  the baseline's binary, in place of a build of commit {BASELINE}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    command.add_argument("names", nargs="*", metavar="NAME", help="the benchmarks to run")
    command.add_argument("--data", type=Path, metavar="FOLDER", help="the field files; see benches/README.md")
    command.add_argument(
        "--only",
        action="append",
        default=[],
        metavar="CASE",
        help="run this case or site number alone; may be repeated",
    )
    command.add_argument(
        "--fresh", action="store_true", help="run the baseline or pyGIMLi in place of reading its stored scores"
    )
    return command


def main() -> int:
    command = parser()
    arguments = command.parse_intermixed_args()
    if not arguments.names:
        command.print_help()
        return 0
    for name in arguments.names:
        if name not in BENCHMARKS:
            command.error(f"no benchmark is named {name}; choose from {', '.join(BENCHMARKS)}")
    if arguments.data and not arguments.data.is_dir():
        command.error(f"--data: {arguments.data} is not a folder")

    current()
    install("numpy", "scipy")
    from harness import Bench, NothingToRun

    bench = Bench(arguments.data and arguments.data.resolve(), arguments.only, arguments.fresh)
    missed = ran = False
    for name in arguments.names:
        print(f"== {name}")
        module, function = BENCHMARKS[name][0].split(".")
        try:
            verdict = getattr(importlib.import_module(module), function)(bench)
        except NothingToRun as reason:
            print(f"skipped: {reason}")
            continue
        print(verdict)
        missed, ran = missed or verdict.holds is False, True
    if not ran:
        raise Failure("nothing was measured")
    return int(missed)


if __name__ == "__main__":
    try:
        sys.exit(main())
    except Failure as failure:
        print(f"error: {failure}", file=sys.stderr)
        sys.exit(2)
