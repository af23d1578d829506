"""Sites, tables and exports in Python are those of the command."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest
import seistomo
from surveys import line


def test_a_site_is_that_of_the_command_for_a_batch_or_for_sections(command):
    command("batch", "site/lines.toml", "--out", "lines", "--set", "output.report=false")
    site = seistomo.site("lines", depth_to=1500, out="site-map")
    assert site == json.loads(command("site", "lines", "--depth-to", 1500, "--json"))
    assert [row["agrees"] for row in site["crossings"]] == [1, 1] and Path("site-map/depths.fgb").exists()
    names = [row["line"] for row in site["lines"]]
    assert site == seistomo.site(*(seistomo.open(f"lines/{name}") for name in names), names=names, depth_to=1500)


def test_exports_and_tables_are_those_of_the_command(command):
    section = seistomo.invert("site/road.toml", output={"report": False})
    section.write("run")
    keys = {"output": {"formation_level": 98}}
    files = section.export("ours", ["tables", "dxf", "pdf"], depth_to=1500, coordinates="map", paper="a4", **keys)
    flags = "--to=tables,dxf,pdf", "--depth-to=1500", "--coordinates=map", "--paper=a4"
    command("export", "run", "--out=theirs", *flags, "--set=output.formation_level=98")
    assert len(files) == 7 and all(file.read_bytes() == Path("theirs", file.name).read_bytes() for file in files)
    written = np.genfromtxt("theirs/quantities.csv", delimiter=",", names=True)
    assert [row["area"] for row in section.tables(**keys)["quantities"]] == pytest.approx(written["area"])


def test_picks_in_memory_keep_their_place_on_the_map_through_a_folder_and_a_pickle():
    place = {"route": [[0, 500_000, 5_400_000], [50, 500_030, 5_400_040]], "crs": "EPSG:32632"}
    section = seistomo.invert(line(), picks=place, output={"report": False})
    section.write("run")
    for again in (section, seistomo.open("run"), pickle.loads(pickle.dumps(section))):
        rock = again.depth_to(1200)
        assert rock.easting == pytest.approx(500_000 + 0.6 * rock.x, abs=1e-6)
        assert rock.northing == pytest.approx(5_400_000 + 0.8 * rock.x, abs=1e-6)
    assert seistomo.site("run")["crs"] == "EPSG:32632"


def test_what_cannot_be_done_is_refused_by_the_name_of_its_argument():
    section = seistomo.invert(line())
    assert section.depth_to(1200).easting is None
    for words, call in [
        ("^line 1: the line has no map coordinates", lambda: seistomo.site(section)),
        ("no line to map", seistomo.site),
        ("^names: ", lambda: seistomo.site(section, section, names=["a", "a"])),
        ("^to: nothing", lambda: section.export("out")),
        ("^to: it is", lambda: section.export("out", "dwg")),
        ("^paper: ", lambda: section.export("out", "pdf", paper="B5")),
        ("^scale: ", lambda: section.export("out", "pdf", scale=-1)),
        ("^depth_to: ", lambda: section.export("out", depth_to=9000)),
        ("^coordinates", lambda: section.export("out", "dxf", coordinates="map")),
        ("add a last class", lambda: section.tables(output={"classes": [{"name": "Dig", "below": 900}]})),
    ]:
        with pytest.raises(seistomo.InputError, match=words):
            call()
