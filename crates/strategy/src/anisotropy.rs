//! Where anisotropy is sought.

use seistomo_invert::parts::Ellipse;
use seistomo_model::{Grid, Survey, Terrain};
use seistomo_rays::Method;

use crate::aperture::Aperture;
use crate::error::Error;
use crate::options::{Options, StartOption};

/// The ellipse that the ground of `survey` is to have on `grid`, if any.
///
/// Only rays between boreholes cross the same ground at many angles. Any others cannot tell an ellipse from a stretch
/// of the depths, and straight ones would take their own error for one. A model to start from lends its own, and a
/// repeat survey has none but that, or the difference would pass for a change.
pub(crate) fn ellipse(
    options: &Options,
    survey: &Survey,
    terrain: &Terrain,
    grid: &Grid,
) -> Result<Option<Ellipse>, Error> {
    let given = if let StartOption::Model(given) = &options.start { Some(given) } else { None };
    let lent = given.and_then(|given| given.model.anisotropy()).map(Ellipse::Held);
    let may_tell = Aperture::of(survey, terrain) == Aperture::Crosshole
        && options.tracer.method() == Method::Bending
        && given.is_none_or(|given| given.reference.is_none());
    match (options.anisotropy, grid.water()) {
        (Some(true), Some(_)) => Err(Error::AnisotropyUnderWater),
        (Some(false), _) | (None, Some(_)) => Ok(None),
        (Some(true), None) if terrain.boreholes => Ok(Some(Ellipse::Sought)),
        (Some(true), None) => Err(Error::AnisotropyUnderLine),
        (None, None) => Ok(lent.or(may_tell.then_some(Ellipse::Sought))),
    }
}
