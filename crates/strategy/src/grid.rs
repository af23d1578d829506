//! Sizing the grid from the survey. L stands for the longest offset.

use seistomo_model::statistics::{extent, median, rounded};
use seistomo_model::{Grid, GridDesign, Polyline, Survey, Terrain, memory};

use crate::aperture::Aperture;
use crate::error::Error;
use crate::observations::Observations;
use crate::options::GridOptions;
use crate::settings::DIGITS;

/// The preconditioner holds cells × rows numbers; this many take about 8 GB.
const MOST_BAND_ENTRIES: f64 = 2.5e8;
/// The bytes that an inversion takes for each cell, for each of those numbers, and for each column that a ray crosses:
/// a fit to the peak memory on grids of 30,000 to 240,000 cells.
const BYTES: [f64; 3] = [1800.0, 4.0, 50.0];
/// The top row is at least this fraction of a column thick. Thinner ones only trap the rays in slivers.
const THINNEST_ROW: f64 = 1e-4;

/// The fewest and the most columns in L on a surface line. Fewer cannot show a dipping refractor, and
/// more only repeat what the smoothing gives.
const LINE_COLUMNS: (f64, f64) = (40.0, 70.0);
/// Where a few offsets are far longer than most, columns may be down to half as wide, so that the median offset spans
/// this many. A full spread's median offset is 0.3 L, and spans about as many already.
const COLUMNS_PER_USUAL_OFFSET: f64 = 25.0;
/// The top row's thickness over its width. The soil's velocity changes far faster downwards than sideways.
const TOP_ASPECT: f64 = 0.2;
/// Each row is this many times as thick as the one above, since resolution fades in proportion to depth.
const GROWTH: f64 = 1.1;
/// L over the depth of the grid. First arrivals seldom dive below a third of their offset.
const OFFSET_PER_DEPTH: f64 = 3.0;
/// The grid is this many times as deep as a buried station, so that rays can pass under it.
const UNDER_STATIONS: f64 = 1.2;

/// Between boreholes, a cell is this fraction of the station spacing, so that each station has its own.
const CELL_PER_SPACING: f64 = 0.7;
/// The fewest and the most columns in L between boreholes, and the most rows down the deepest hole.
const HOLE_COLUMNS: (f64, f64) = (20.0, 60.0);
const MOST_HOLE_ROWS: f64 = 150.0;
/// Rays bend under the deepest station by up to this fraction of L, and get at least this many rows.
const UNDER_HOLES: (f64, f64) = (0.15, 3.0);

/// Under a line, a pilot's columns are this many times as wide. Thicker rows would bias its profile.
const PILOT_COLUMNS: f64 = 1.5;
/// The room that is left under what is known: a grid is deepened by this factor, and reaches this many times as deep as
/// a reflector, as a fitted gradient does as its longest ray.
pub(crate) const DEEPER: f64 = 1.6;
/// No ray dives below this fraction of its offset, since it would be longer than the half circle. No grid is deepened
/// beyond it.
pub const DEEPEST_RAY: f64 = 0.5;

/// How the grid of an inversion is made.
#[derive(Clone)]
pub(crate) enum Layout {
    /// That of the earlier result that the inversion starts from.
    Inherited(Grid),
    Designed {
        design: GridDesign,
        surface: Polyline,
        /// Whether the depth is ours to change.
        open_depth: bool,
    },
}

/// The sizes that suit the inversion of a survey.
pub(crate) fn suitable(survey: &Survey, terrain: &Terrain, surface: &Polyline) -> GridDesign {
    let deepest = survey.deepest_station(surface);
    let reach = survey.longest_offset();
    if Aperture::of(survey, terrain) == Aperture::Crosshole {
        let size = (CELL_PER_SPACING * terrain.spacing).clamp(reach / HOLE_COLUMNS.1, reach / HOLE_COLUMNS.0);
        let size = size.max(deepest / MOST_HOLE_ROWS);
        let depth = deepest + (UNDER_HOLES.0 * reach).max(UNDER_HOLES.1 * size);
        GridDesign { cell_size: size, top_thickness: size, growth: 1.0, depth }
    } else {
        let usual = median((0..survey.len()).map(|pair| survey.offset(pair))).unwrap_or(reach);
        let finest = (usual / COLUMNS_PER_USUAL_OFFSET).clamp(0.5 * reach / LINE_COLUMNS.1, reach / LINE_COLUMNS.1);
        let size = terrain.spacing.clamp(finest, reach / LINE_COLUMNS.0);
        let depth = (reach / OFFSET_PER_DEPTH).max(UNDER_STATIONS * deepest);
        GridDesign { cell_size: size, top_thickness: TOP_ASPECT * size, growth: GROWTH, depth }
    }
}

/// `automatic`, with the sizes that `options` give instead. The top row keeps its shape.
pub(crate) fn overridden(options: &GridOptions, automatic: GridDesign) -> Result<GridDesign, Error> {
    let cell_size = options.cell_size.unwrap_or(rounded(automatic.cell_size, DIGITS));
    let growth = options.growth.unwrap_or(rounded(automatic.growth, DIGITS));
    if !(1.0..=2.0).contains(&growth) {
        return Err(Error::GrowthOutOfRange);
    }
    let top_thickness = rounded(automatic.top_thickness * cell_size / automatic.cell_size, DIGITS);
    if options.top_thickness.is_some_and(|thickness| thickness < THINNEST_ROW * cell_size) {
        return Err(Error::RowsTooThin(THINNEST_ROW * cell_size));
    }
    Ok(GridDesign {
        cell_size,
        top_thickness: options.top_thickness.unwrap_or(top_thickness),
        growth,
        depth: options.depth.unwrap_or(rounded(automatic.depth, DIGITS)),
    })
}

/// The sizes that suit the picks, and their surface.
fn automatic(observations: &Observations, options: &GridOptions) -> (GridDesign, Polyline) {
    let surface = options.surface.as_ref().unwrap_or(&observations.surface);
    (suitable(&observations.on_grid(), &observations.terrain, surface), surface.clone())
}

/// The grid of a pilot, under the surface of the inversion's own `grid`, with room for any ray and for a reflector
/// as deep as `lowest`. Its columns divide the line evenly, so that it is the same seen from either end.
pub(crate) fn for_pilot(survey: &Survey, terrain: &Terrain, grid: &Grid, lowest: f64) -> Result<Grid, Error> {
    let (surface, stations) = (grid.surface_line(), survey.stations());
    let automatic = suitable(survey, terrain, &surface);
    let is_crosshole = Aperture::of(survey, terrain) == Aperture::Crosshole;
    let wider = if is_crosshole { 1.0 } else { PILOT_COLUMNS };
    let (left, right) = extent(stations.iter().map(|station| station.x));
    let (span, size) = (right - left, wider * automatic.cell_size);
    let deepest_ray = if is_crosshole { 0.0 } else { DEEPEST_RAY * survey.longest_offset() };
    let design = GridDesign {
        cell_size: if span > size { span / (span / size).round() } else { size },
        depth: automatic.depth.max(deepest_ray).max(DEEPER * lowest),
        ..automatic
    };
    design.build_evenly(&surface, &stations, grid.water()).map_err(Error::Grid)
}

/// About how much memory it takes to invert `survey` on `grid`.
fn bytes_to_invert(grid: &Grid, survey: &Survey) -> f64 {
    let crossed = (0..survey.len()).map(|pair| survey.offset(pair)).sum::<f64>() / grid.usual_width();
    let counts = [grid.cells() as f64, grid.cells() as f64 * grid.rows() as f64, crossed];
    counts.iter().zip(BYTES).map(|(count, bytes)| count * bytes).sum()
}

impl Layout {
    /// The `earlier` grid if it holds the stations and `options` say nothing; otherwise one that suits them.
    pub fn for_inversion(
        observations: &Observations,
        options: &GridOptions,
        earlier: Option<&Grid>,
    ) -> Result<Self, Error> {
        let survey = &observations.picks.survey;
        if let Some(earlier) = earlier.filter(|_| *options == GridOptions::default()) {
            let grid = earlier.clone().with_water(observations.sea.as_ref().map(|sea| sea.water));
            if observations.on_grid().stations().into_iter().all(|station| grid.admit(station).is_ok()) {
                return Ok(Self::Inherited(grid));
            }
        }
        let (automatic, surface) = automatic(observations, options);
        let design = overridden(options, automatic)?;
        if options.cell_size.is_some() && design.cell_size > survey.longest_offset() {
            return Err(Error::CellsWiderThanOffsets(survey.longest_offset()));
        }
        Ok(Self::Designed { design, surface, open_depth: options.depth.is_none() })
    }

    /// The grid, which holds every station.
    pub fn build(&self, observations: &Observations) -> Result<Grid, Error> {
        let (design, surface) = match self {
            Self::Inherited(grid) => return Ok(grid.clone()),
            Self::Designed { design, surface, .. } => (design, surface),
        };
        let survey = &observations.picks.survey;
        let water = observations.sea.as_ref().map(|sea| sea.water);
        let grid = design.build(surface, &observations.on_grid().stations(), water).map_err(Error::Grid)?;
        if grid.cells() as f64 * grid.rows() as f64 > MOST_BAND_ENTRIES {
            return Err(Error::GridTooLargeToInvert { columns: grid.columns(), rows: grid.rows() });
        }
        let (columns, rows) = (grid.columns(), grid.rows());
        memory::check(bytes_to_invert(&grid, survey)).map_err(|cause| Error::GridTooLargeForMemory {
            columns,
            rows,
            cause,
        })?;
        match grid.first_outside(survey) {
            Some((pick, outside)) => Err(Error::PickOutside(observations.used[pick], outside)),
            None => Ok(grid),
        }
    }

    /// Makes room under a reflector whose greatest depth is `reflector`.
    pub fn hold_reflector(&mut self, reflector: f64) -> Result<(), Error> {
        if let Self::Designed { design, open_depth: true, .. } = self {
            design.depth = design.depth.max(rounded(DEEPER * reflector, DIGITS));
        }
        let depth = self.depth();
        if depth > reflector { Ok(()) } else { Err(Error::GridAboveReflector { depth, reflector }) }
    }

    /// Makes the grid deeper. Returns false if its depth is the user's, or enough for any ray.
    pub fn deepen(&mut self, survey: &Survey) -> bool {
        match self {
            Self::Designed { design, open_depth: true, .. } if design.depth < DEEPEST_RAY * survey.longest_offset() => {
                design.depth = rounded(DEEPER * design.depth, DIGITS);
                true
            }
            _ => false,
        }
    }

    /// How deep the grid reaches.
    pub fn depth(&self) -> f64 {
        match self {
            Self::Inherited(grid) => grid.depth(),
            Self::Designed { design, .. } => design.depth,
        }
    }

    pub fn design(&self) -> Option<GridDesign> {
        match self {
            Self::Inherited(_) => None,
            Self::Designed { design, .. } => Some(*design),
        }
    }
}
