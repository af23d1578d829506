"""Plans in Python are those of the command."""

import json
from pathlib import Path

import numpy as np
import pytest
import seistomo


def test_layouts_are_those_of_the_command(command):
    keys = {"geophones": [24], "shots": np.array([2, 9])}
    plan = seistomo.plan_layouts("channel-plan.toml", plan=keys, out="plan")
    flags = "--set=plan.geophones=[24]", "--set=plan.shots=[2,9]"
    assert plan == json.loads(command("plan", "channel-plan.toml", *flags, "--json"))
    assert [layout["shots"] for layout in plan["layouts"]] == [2, 9]
    assert len(seistomo.forward("plan/layout.toml").time) == 24 * 9


def test_next_shots_are_those_of_the_command_for_a_section_or_its_folder(command):
    section = seistomo.invert("hillside.sgt", output={"report": False})
    section.write("run")
    asked = {"depth_to": 2000, "among": np.arange(41, 100, 20), "between": (60, 100)}
    plan = seistomo.plan_shots(section, 2, out="plan", **asked)
    flags = "--add=2", "--depth-to=2000", "--among=41,61,81", "--between=60,100"
    assert plan == seistomo.plan_shots("run", 2, **asked) == json.loads(command("plan", "run", *flags, "--json"))
    assert len(plan["shots"]) == 2 and Path("plan/report.html").exists()


def test_a_plan_that_cannot_be_made_is_refused_by_the_name_of_its_argument(repository):
    section = seistomo.invert("hillside.sgt")
    for words, call in [
        ("^add: ", lambda: seistomo.plan_shots(section, 0)),
        ("^depth_to: the section never reaches", lambda: seistomo.plan_shots(section, depth_to=9000)),
        ("^among: the list is empty", lambda: seistomo.plan_shots(section, among=[])),
        ("^between: ", lambda: seistomo.plan_shots(section, between=[1, 2, 3])),
        ("posterior", lambda: seistomo.plan_shots(repository / "tests/fixtures/v3")),
        ("plan.shots: the list is empty", lambda: seistomo.plan_layouts("channel-plan.toml", plan={"shots": []})),
        ("^file: ", lambda: seistomo.plan_layouts(section)),
    ]:
        with pytest.raises(seistomo.InputError, match=words):
            call()
