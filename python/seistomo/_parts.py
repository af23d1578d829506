"""What a section gives on request: depths, reflectors and S waves."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ._arguments import Floats


@dataclass(eq=False, repr=False)
class Depths:
    """Where each column of a section first reaches a velocity, as `Section.depth_to` gives it.

    Attributes
    ----------
    x : (columns,)
        The middle of each column, in m.
    depth : (columns,)
        Below the surface, in m. NaN where the section does not reach the velocity.
    depth_low, depth_high : (columns,)
        These hold 90 % of the draws' depths. Where the velocity may never be reached, ``depth_high`` is
        NaN; where it surely is not, ``depth_low`` is the depth of the grid. Both are NaN in a coverage.
    easting, northing : (columns,) or None
        In the unit of ``picks.crs``, if the line is on the map.
    """

    x: Floats
    depth: Floats
    depth_low: Floats
    depth_high: Floats
    easting: Floats | None = None
    northing: Floats | None = None

    def __repr__(self) -> str:
        found = self.depth[~np.isnan(self.depth)]
        span = f", at {found.min():.3g} to {found.max():.3g} m" if found.size else ""
        return f"<Depths: reached in {found.size} of {self.depth.size} columns{span}>"


@dataclass(eq=False, repr=False)
class Reflector:
    """One of `Section.reflectors`.

    Attributes
    ----------
    x, z : (columns,)
        Its place in the middle of each column, in m.
    hits : (columns,)
        The number of rays that it reflects there. With none, its depth comes from the smoothing alone.
    depth_low, depth_high : (columns,)
        The 90 % band of its depth below the surface, in m. NaN in a coverage, and before format version 5.
    """

    x: Floats
    z: Floats
    hits: NDArray[np.int64]
    depth_low: Floats
    depth_high: Floats

    def __repr__(self) -> str:
        return f"<Reflector: z from {self.z.min():.4g} to {self.z.max():.4g} m; {self.hits.sum()} rays>"


@dataclass(eq=False, repr=False)
class Shear:
    """What S waves add to a section, as `Section.shear` gives it. Each ``_low`` and ``_high`` is a 90 % interval.

    Attributes
    ----------
    velocity, velocity_low, velocity_high : (columns, rows)
        Of the S waves, in m/s.
    vp_vs, vp_vs_low, vp_vs_high, poisson, poisson_low, poisson_high : (columns, rows)
        The two ratios. They say little beyond the rays of either wave.
    hits : (columns, rows)
        The number of S rays through each cell.
    water_table : Depths
        Where soil is saturated. NaN in a column where it is not seen.
    """

    velocity: Floats
    velocity_low: Floats
    velocity_high: Floats
    vp_vs: Floats
    vp_vs_low: Floats
    vp_vs_high: Floats
    poisson: Floats
    poisson_low: Floats
    poisson_high: Floats
    hits: NDArray[np.int64]
    water_table: Depths

    def __repr__(self) -> str:
        velocity, ratio = self.velocity[self.hits > 0], self.vp_vs[self.hits > 0]
        speeds = f"{velocity.min():.0f} to {velocity.max():.0f} m/s"
        return f"<Shear: {speeds} and Vp/Vs of {ratio.min():.2f} to {ratio.max():.2f} where there are rays>"
