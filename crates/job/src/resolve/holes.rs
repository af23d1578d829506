//! The boreholes of `known.depths`: where they are on the line, and which velocity each met.

use seistomo_formats::{Crs, InputError, Placement};
use seistomo_model::map_distance;
use seistomo_site::Hole;

use crate::job::Job;
use crate::keys::DepthToVelocity;
use crate::number::{Finite, Velocity};

impl DepthToVelocity {
    /// Its easting and northing in metres, if it has them.
    fn place(&self, placement: &Placement) -> Option<[f64; 2]> {
        Some([self.easting?, self.northing?].map(|coordinate| coordinate.0 * Crs::unit_of(placement.crs).metres()))
    }
}

impl Job {
    /// This job with an x for each hole that is given on the map: the nearest within the `stretch` of the stations.
    pub fn with_holes_placed(mut self, stretch: (f64, f64)) -> Result<Self, InputError> {
        let (placement, mut holes) = (self.placement()?, self.keys.known.depths.take());
        for (index, hole) in holes.iter_mut().flatten().enumerate() {
            let fault = |message: &str, help: &str| Err(self.blame(&format!("known.depths[{index}]"), message, help));
            match (hole.x, hole.easting.is_some(), hole.northing.is_some(), &placement) {
                (_, true, true, Some(placement)) => {
                    hole.x = hole.place(placement).map(|place| Finite(placement.route.nearest(place, stretch)));
                }
                (Some(_), false, false, _) | (Some(_), true, true, None) => {}
                (None, true, true, None) => {
                    let help = "give a surveyor's table as picks.topography, or give the hole's x";
                    return fault("the hole has map coordinates, and the line has none", help);
                }
                _ => return fault("the hole has no place", "give its x, or both its easting and its northing"),
            }
        }
        self.keys.known.depths = holes;
        Ok(self)
    }

    /// The holes that have been placed.
    pub fn holes(&self) -> Result<Vec<Hole>, InputError> {
        let placement = self.placement()?;
        let hole = |(index, known): (usize, &DepthToVelocity)| {
            let x = known.x?.0;
            let on_line = placement.as_ref().map(|placement| placement.route.position(x));
            let place = placement.as_ref().and_then(|placement| known.place(placement)).or(on_line);
            Some(Hole {
                index,
                name: known.name.clone().unwrap_or_default(),
                x,
                offset: place.zip(on_line).map_or(0.0, |(place, on_line)| map_distance(place, on_line)),
                place,
                depth: known.depth.0,
                error: known.error.map(f64::from),
                velocity: known.velocity.map(f64::from),
            })
        };
        Ok(self.keys.known.depths.iter().flatten().enumerate().filter_map(hole).collect())
    }

    /// This job with the `velocity` at which these `holes` of its own met rock.
    pub fn with_rock_at(mut self, velocity: f64, holes: &[Hole]) -> Self {
        for (index, known) in self.keys.known.depths.iter_mut().flatten().enumerate() {
            if holes.iter().any(|hole| hole.index == index) {
                known.velocity = Some(Velocity(velocity));
            }
        }
        self
    }
}
