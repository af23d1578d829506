//! Sizing the grid from the survey.

use seistomo_formats::InputError;
use seistomo_model::statistics::rounded;
use seistomo_model::{Grid, GridDesign, GridError, Ground, Polyline, Survey};

use crate::Job;
use crate::input::{Checked, Input};
use crate::job::keys::{GridKeys, points};
use crate::job::number::Positive;

/// The preconditioner holds cells × rows numbers; this many take about 8 GB.
const MOST_BAND_ENTRIES: f64 = 2.5e8;

/// How the grid of an inversion is made.
pub(super) enum Layout {
    /// That of the earlier result that the job starts from.
    Inherited(Grid),
    Designed(GridDesign, Polyline),
}

/// The sizes that suit a survey, and its surface.
fn automatic(job: &Job, checked: &Checked) -> Result<(GridDesign, Polyline), InputError> {
    let surface =
        surface(job)?.or_else(|| checked.input.surface.clone()).unwrap_or_else(|| checked.ground.surface.clone());
    Ok((suitable(&checked.picks.survey, &checked.ground, &surface), surface))
}

/// The sizes that suit the inversion of a survey.
pub(crate) fn suitable(survey: &Survey, ground: &Ground, surface: &Polyline) -> GridDesign {
    let (deepest, reach) = (survey.deepest_station(surface), survey.longest_offset());
    if ground.boreholes {
        let size = (0.7 * ground.spacing).clamp(reach / 60.0, reach / 20.0).max(deepest / 150.0);
        GridDesign {
            cell_size: size,
            top_thickness: size,
            growth: 1.0,
            depth: deepest + (0.15 * reach).max(3.0 * size),
        }
    } else {
        let size = ground.spacing.clamp(reach / 70.0, reach / 40.0);
        GridDesign { cell_size: size, top_thickness: 0.2 * size, growth: 1.1, depth: (reach / 3.0).max(1.2 * deepest) }
    }
}

/// `automatic`, with the sizes that the job gives instead. The top row keeps its shape.
pub(crate) fn overridden(job: &Job, automatic: GridDesign) -> Result<GridDesign, InputError> {
    let keys = &job.keys.grid;
    let or = |value: Option<Positive>, automatic: f64| value.map_or(rounded(automatic, 3), |value| value.0);
    let (cell_size, growth) = (or(keys.cell_size, automatic.cell_size), or(keys.growth, automatic.growth));
    if !(1.0..=2.0).contains(&growth) {
        return Err(job.blame("grid.growth", "it is not between 1 and 2", "use 1 for rows of equal thickness"));
    }
    let top_thickness = or(keys.top_thickness, automatic.top_thickness * cell_size / automatic.cell_size);
    Ok(GridDesign { cell_size, top_thickness, growth, depth: or(keys.depth, automatic.depth) })
}

pub(crate) fn surface(job: &Job) -> Result<Option<Polyline>, InputError> {
    let line = |positions: &Vec<_>| {
        Polyline::new(points(positions))
            .ok_or_else(|| job.blame("grid.surface", "it has no points", "give [x, z] pairs"))
    };
    job.keys.grid.surface.as_ref().map(line).transpose()
}

pub(crate) fn blame_size(job: &Job, error: GridError) -> InputError {
    job.blame(
        "grid.cell_size",
        error.to_string(),
        "use a larger grid.cell_size or grid.top_thickness, and check the stations' positions",
    )
}

impl Layout {
    pub fn for_inversion(job: &Job, checked: &Checked, earlier: Option<&Grid>) -> Result<Self, InputError> {
        let (keys, survey) = (&job.keys.grid, &checked.picks.survey);
        let stations = survey.stations();
        let untouched = [keys.cell_size, keys.top_thickness, keys.growth, keys.depth] == [None; 4]
            && keys.surface.is_none()
            && job.keys.water.floor.is_none();
        let earlier = earlier.map(|grid| grid.clone().with_water(checked.input.sea.as_ref().map(|sea| sea.water)));
        if let Some(grid) =
            earlier.filter(|grid| untouched && stations.iter().all(|&station| grid.admit(station).is_ok()))
        {
            return Ok(Self::Inherited(grid));
        }

        let (automatic, surface) = automatic(job, checked)?;
        let design = overridden(job, automatic)?;
        if keys.cell_size.is_some() && design.cell_size > survey.longest_offset() {
            let message = format!("it is more than the longest offset, {} m", rounded(survey.longest_offset(), 3));
            return Err(job.blame("grid.cell_size", message, "give it in metres"));
        }
        Ok(Self::Designed(design, surface))
    }

    /// A grid somewhat coarser than the automatic one. The settings are chosen on it, which is quick,
    /// and gives the same settings however fine the job's own cells are.
    pub fn for_choosing(job: &Job, checked: &Checked, least_depth: f64) -> Result<Self, InputError> {
        let (automatic, surface) = automatic(job, checked)?;
        let design = GridDesign {
            cell_size: 1.5 * automatic.cell_size,
            top_thickness: 1.4 * automatic.top_thickness,
            growth: automatic.growth.powf(1.4),
            depth: automatic.depth.max(least_depth),
        };
        Ok(Self::Designed(design, surface))
    }

    pub fn build(&self, job: &Job, checked: &Checked) -> Result<Grid, InputError> {
        let (input, water) = (&checked.input, checked.input.sea.as_ref().map(|sea| sea.water));
        let (design, surface) = match self {
            Self::Inherited(grid) => return Ok(grid.clone()),
            Self::Designed(design, surface) => (design, surface),
        };
        let grid =
            design.build(surface, &checked.picks.survey.stations(), water).map_err(|error| blame_size(job, error))?;
        if grid.cells() as f64 * grid.rows() as f64 > MOST_BAND_ENTRIES {
            let message =
                format!("a grid of {} columns and {} rows is too large to invert", grid.columns(), grid.rows());
            return Err(job.blame(
                "grid.cell_size",
                message,
                "use a larger grid.cell_size, grid.top_thickness or grid.growth, and check the stations' positions",
            ));
        }
        let used = (0..input.picks.len()).filter(|&pick| input.reasons[pick].is_none());
        input.check_inside(&grid, used, "check the station, grid.surface and grid.depth")?;
        Ok(grid)
    }

    /// Makes room under a reflector whose greatest depth is `deepest`.
    pub fn hold_reflector(&mut self, job: &Job, deepest: f64) -> Result<(), InputError> {
        let depth = match self {
            Self::Inherited(grid) => grid.depth(),
            Self::Designed(design, _) => {
                design.depth = job.keys.grid.depth.map_or(design.depth.max(rounded(1.6 * deepest, 3)), |depth| depth.0);
                design.depth
            }
        };
        if depth <= deepest {
            let message =
                format!("the grid ends {depth} m down, and the reflector starts as deep as {} m", rounded(deepest, 3));
            return Err(job.blame("grid.depth", message, "deepen the grid, or check [reflector]"));
        }
        Ok(())
    }

    pub fn deepen(&mut self, job: &Job, survey: &Survey) -> bool {
        match self {
            // A ray that dives deeper than half its offset is longer than the half circle.
            Self::Designed(design, _)
                if job.keys.grid.depth.is_none() && design.depth < 0.5 * survey.longest_offset() =>
            {
                design.depth = rounded(1.6 * design.depth, 3);
                true
            }
            _ => false,
        }
    }

    pub fn record(&self, keys: &mut GridKeys) {
        if let Self::Designed(design, _) = self {
            [keys.cell_size, keys.top_thickness, keys.growth, keys.depth] =
                [design.cell_size, design.top_thickness, design.growth, design.depth].map(|size| Some(Positive(size)));
        }
    }
}

impl Input {
    /// An error on the line of the first of `picks` that has a station outside `grid`.
    pub fn check_inside(&self, grid: &Grid, picks: impl Iterator<Item = usize>, help: &str) -> Result<(), InputError> {
        for pick in picks {
            let (source, receiver) = self.picks.survey.ends(pick);
            grid.admit(source)
                .and(grid.admit(receiver))
                .map_err(|outside| self.blame(pick, outside.to_string(), help))?;
        }
        Ok(())
    }
}
