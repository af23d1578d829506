//! Where a job's line is on the map.

use seistomo_formats::{Crs, CrsError, InputError, Placement};
use seistomo_model::{MapLine, Route};

use crate::job::Job;

impl Job {
    /// The place of the line, if it has one: along `picks.route`, or else along the straight `picks.line`.
    pub fn placement(&self) -> Result<Option<Placement>, InputError> {
        let route = self.route()?.or(self.map_line()?.map(Route::from));
        let crs = self.crs()?;
        Ok(route.map(|route| Placement { route, crs }))
    }

    pub(crate) fn crs(&self) -> Result<Option<Crs>, InputError> {
        self.keys.picks.crs.as_deref().map(Crs::named).transpose().map_err(|error| {
            let help = match error {
                CrsError::NotProjected => {
                    "project the coordinates, as onto their UTM zone, and give that system's code"
                }
                _ => {
                    "give a code such as \"EPSG:32632\", which the surveyor knows; for a site's own grid, leave it out"
                }
            };
            self.blame("picks.crs", error.to_string(), help)
        })
    }

    /// The line that map coordinates are projected onto.
    pub(crate) fn map_line(&self) -> Result<Option<MapLine>, InputError> {
        let Some(ends) = self.keys.picks.line else { return Ok(None) };
        let line = MapLine::through(ends.map(|end| end.map(|coordinate| coordinate.0)));
        line.map(Some)
            .ok_or_else(|| self.blame("picks.line", "its two points are the same", "give a second point further along"))
    }

    fn route(&self) -> Result<Option<Route>, InputError> {
        let Some(rows) = &self.keys.picks.route else { return Ok(None) };
        let route = Route::new(rows.iter().map(|[x, easting, northing]| (x.0, [easting.0, northing.0])).collect());
        let help = "give two or more [x, easting, northing] rows at different places, with x rising";
        route.map(Some).ok_or_else(|| self.blame("picks.route", "it does not run along a line", help))
    }
}
