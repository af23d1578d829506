"""Beside the other packages that our users have, and in the manual."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import seistomo
from surveys import layered_model, line


@pytest.mark.parametrize("imports", ["h5py, netCDF4, seistomo", "seistomo, netCDF4, h5py"])
def test_other_builds_of_hdf5_read_our_file_in_the_same_process(imports):
    program = f"""import {imports}
seistomo.invert("hillside.sgt", inversion={{"max_iterations": 1}}, output={{"report": False}}).write("run")
with h5py.File("run/result.h5") as first, netCDF4.Dataset("run/result.h5") as second:
    ours = seistomo.open("run").velocity
    assert abs(first["velocity"][:] - ours).max() < 1e-9 and abs(second["velocity"][:] - ours).max() < 1e-9
"""
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0


def test_numpy_is_all_that_an_import_needs():
    program = "import sys, seistomo; sys.exit(bool({'scipy', 'xarray', 'matplotlib'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0


def test_a_dataset_is_laid_out_as_the_file_is():
    import xarray

    section = seistomo.invert(line(), output={"report": False})
    section.write("run")
    with xarray.open_dataset("run/result.h5") as stored:
        for name, ours in section.to_xarray().variables.items():
            assert ours.dims == stored[name].dims and ours.values == pytest.approx(stored[name].values), name


def test_plots_take_and_return_axes():
    from matplotlib import pyplot

    section = seistomo.invert(line())
    _, axes = pyplot.subplots(4)
    things = [section, seistomo.coverage(section), layered_model(), line()]
    assert all(thing.plot(ax) is ax and "(m)" in ax.get_xlabel() for thing, ax in zip(things, axes, strict=True))
    drawn, has_rays = axes[0].collections[0].get_array().reshape(section.hits.shape), section.hits > 0
    assert np.array_equal(drawn[has_rays], section.velocity[has_rays]) and drawn.mask[:, -1].all()
    assert len(axes[3].lines) == 9 and section.plot(vmax=3000).collections[0].get_clim()[1] == 3000
    pyplot.savefig("all.png")


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_examples_in_the_manual_run(repository, page):
    examples = re.findall(r"```python\n(.*?)```", (repository / page).read_text(), re.DOTALL)
    Path("examples.py").write_text("\n".join(examples))
    assert examples and subprocess.run([sys.executable, "examples.py"]).returncode == 0
