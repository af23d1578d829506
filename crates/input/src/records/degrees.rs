//! From longitude and latitude to metres east and north of a geophone.

use seistomo_formats::InputError;

use super::shots::ShotFile;

/// WGS 84's equatorial radius in metres, and the square of its eccentricity.
const RADIUS: f64 = 6_378_137.0;
const ECCENTRICITY_SQUARED: f64 = 6.694_379_990_14e-3;
const FULL_TURN: f64 = 360.0;

/// Converts the positions that are in degrees, and returns a notice if any of them will be used.
pub(super) fn to_local_metres(files: &mut [ShotFile<'_>]) -> Option<InputError> {
    let origin = files.iter().find_map(|file| {
        let geographic = file.entries().filter(|entry| entry.header.is_geographic);
        Some((file.path, geographic.filter_map(|entry| entry.header.receiver.or(entry.header.source)).find(has_fix)?))
    });
    let convert = |position: Option<[f64; 3]>| Some(local(position.filter(has_fix)?, origin?.1));
    let mut is_used = false;
    for shot in files.iter_mut().flat_map(|file| &mut file.shots) {
        if shot.entries.iter().any(|entry| entry.header.is_geographic) {
            shot.first_geophone = convert(shot.first_geophone);
        }
        for entry in shot.entries.iter_mut().filter(|entry| entry.header.is_geographic) {
            entry.header.source = convert(entry.header.source);
            entry.header.receiver = convert(entry.header.receiver);
            is_used |= !entry.stated.places_receiver();
        }
    }
    let (path, [longitude, latitude, _]) = origin.filter(|_| is_used)?;
    let message = format!(
        "positions were read as longitude and latitude, and made metres east and north of {longitude:.7}°, {latitude:.7}°"
    );
    Some(InputError::new(path, message, "if they are not surveyed ones, give the positions in records.geometry"))
}

/// An instrument with no position writes zeros.
fn has_fix(&[longitude, latitude, _]: &[f64; 3]) -> bool {
    [longitude, latitude] != [0.0; 2]
}

/// east = N cos φ · Δλ and north = M · Δφ, for the longitude λ and the latitude φ in radians.
///
/// N = a / √w and M = a (1 − e²) / w^(3/2) are the ellipsoid's radii of curvature, with w = 1 − e² sin² φ. They are
/// taken halfway to the `origin`, so that distances from it are right to a part in 10⁵ over tens of kilometres.
fn local([longitude, latitude, elevation]: [f64; 3], origin: [f64; 3]) -> [f64; 3] {
    let middle = latitude.midpoint(origin[1]).to_radians();
    let w = 1.0 - ECCENTRICITY_SQUARED * middle.sin().powi(2);
    let across_meridian = RADIUS / w.sqrt();
    let along_meridian = across_meridian * (1.0 - ECCENTRICITY_SQUARED) / w;
    let eastward = longitude - origin[0];
    let the_short_way = eastward - FULL_TURN * (eastward / FULL_TURN).round();
    let east = across_meridian * middle.cos() * the_short_way.to_radians();
    [east, along_meridian * (latitude - origin[1]).to_radians(), elevation]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_degree_has_its_tabulated_length() {
        // At 45°, a degree of latitude is 111,132 m and one of longitude 78,847 m.
        let [east, north, _] = local([-179.5, 45.5, 0.0], [179.5, 44.5, 0.0]);
        assert!((east - 78_847.0).abs() < 1.0 && (north - 111_132.0).abs() < 1.0, "{east} {north}");
    }
}
