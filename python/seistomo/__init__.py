"""2D seismic traveltime tomography: from shot records or first-arrival picks to a velocity section.

Lengths are metres, times are seconds and velocities are m/s. ``z`` is elevation, positive up.

>>> section = seistomo.invert("line.sgt")
>>> section.plot()

The sections of a job file are keyword arguments, as in ``inversion={"max_velocity": 5000}``. Every verb also takes
``threads`` (by default, all that the process is allowed) and ``progress=True``, which draws a bar on standard error.
"""

from ._call import InputWarning
from ._data import Gather, Model, Picks
from ._native import VERSION as __version__
from ._native import InputError
from ._parts import Depths, Reflector, Shear
from ._plans import plan_layouts, plan_shots
from ._results import Rays, Section
from ._site import site
from ._verbs import compare, coverage, forward, invert, layers, pick, read_picks, read_records
from ._verbs import open as open

# `open` is left out, so that `from seistomo import *` does not hide the built-in.
__all__ = [
    "Depths",
    "Gather",
    "InputError",
    "InputWarning",
    "Model",
    "Picks",
    "Rays",
    "Reflector",
    "Section",
    "Shear",
    "__version__",
    "compare",
    "coverage",
    "forward",
    "invert",
    "layers",
    "pick",
    "plan_layouts",
    "plan_shots",
    "read_picks",
    "read_records",
    "site",
]

# Pickles then name the classes by where they are promised to stay.
for _public in (Depths, Gather, InputWarning, Model, Picks, Rays, Reflector, Section, Shear):
    _public.__module__ = __name__
