//! The tables that a client gets of a section: its boreholes, its quantities, and its depths by chainage.

use seistomo_appraise::{depth_at, depth_to};
use seistomo_formats::{BoreholeTie, Field, InputError, Listing, Placement, Summary, fields};
use seistomo_job::Job;
use seistomo_model::Tomogram;
use seistomo_model::statistics::round_step;
use seistomo_report::{Annotations, Files, text};
use seistomo_site::{Class, Quantities, Quantity, geophones, round_places};
use serde::Serialize;

/// Each table that the job and the section can fill.
#[derive(Serialize)]
pub(crate) struct Tables {
    boreholes: Option<Listing>,
    quantities: Option<Listing>,
    chainage: Listing,
    pub warnings: Vec<String>,
}

impl Tables {
    pub fn new(tomogram: &Tomogram, job: &Job, summary: &Summary) -> Result<Self, InputError> {
        let Annotations { classes, formation_level, .. } = job.annotations()?;
        let remark = |hole: &BoreholeTie| (!hole.remark.is_empty()).then(|| format!("{} {}", hole.name, hole.remark));
        let mut warnings: Vec<String> = summary.boreholes.iter().filter_map(remark).collect();
        let quantities = match (formation_level, classes.is_empty()) {
            (Some(level), false) => {
                let found = Quantities::of(tomogram, &classes, level);
                warnings.extend(text::deliverables::cautions(&found, level));
                Some(quantities(&classes, &found))
            }
            (None, true) => None,
            _ => {
                warnings.push("there are no quantities without both output.classes and output.formation_level".into());
                None
            }
        };
        let mut tops = Class::tops(&classes);
        if tops.is_empty() {
            tops.extend(job.output()?.style.rock_velocity_in(tomogram).map(|velocity| ("rock", velocity)));
        }
        if tops.is_empty() {
            warnings.push("no depth is listed, since the section shows no rock; set output.rock_velocity".into());
        }
        Ok(Self {
            boreholes: (!summary.boreholes.is_empty()).then(|| boreholes(summary)),
            quantities,
            chainage: chainage(tomogram, &tops, job.placement()?.as_ref()),
            warnings,
        })
    }

    pub fn files(&self) -> Files {
        let tables = [
            ("boreholes", self.boreholes.as_ref()),
            ("quantities", self.quantities.as_ref()),
            ("chainage", Some(&self.chainage)),
        ];
        tables.into_iter().filter_map(|(name, table)| Some((format!("{name}.csv"), table?.csv().into()))).collect()
    }
}

fn boreholes(summary: &Summary) -> Listing {
    let row = |hole: &BoreholeTie| {
        let BoreholeTie { name, x, offset, depth, velocity, mis_tie, untied_mis_tie, remark } = hole;
        let rock = summary.drilled_rock.filter(|rock| Some(rock.velocity) == *velocity);
        let (low, high) = rock.map(|rock| (rock.velocity_low, rock.velocity_high)).unzip();
        fields![&**name, *x, *offset, *depth, *velocity, *mis_tie, low, high, *untied_mis_tie, &**remark]
    };
    let headings = "name,x,offset,depth,velocity,mis_tie,velocity_low,velocity_high,untied_mis_tie,remark";
    Listing::new(headings.split(','), summary.boreholes.iter().map(row))
}

fn quantities(classes: &[Class], quantities: &Quantities) -> Listing {
    let row = |(class, &Quantity { area, range, below_rays }): (&Class, &Quantity)| {
        fields![&*class.name, area, range.map(|range| range[0]), range.map(|range| range[1]), below_rays]
    };
    let headings = ["class", "area", "area_low", "area_high", "area_below_rays"];
    Listing::new(headings, classes.iter().zip(&quantities.classes).map(row))
}

/// The depth to each of the named `tops`, at round distances that are no closer than the columns.
fn chainage(tomogram: &Tomogram, tops: &[(&str, f64)], placement: Option<&Placement>) -> Listing {
    let grid = tomogram.model.grid();
    let depths: Vec<_> = tops.iter().map(|top| depth_to(tomogram, top.1)).collect();
    let row = |x: f64| {
        let mut row = fields![x, grid.surface_at(x)];
        for found in depths.iter().map(|depths| depth_at(grid, depths, x)) {
            let (low, high) = found.interval.map_or((None, None), |band| (Some(band.low), band.high));
            row.extend(fields![found.depth, low, high, found.depth.map(|_| f64::from(found.rays_reach))]);
        }
        row.extend(Placement::values(placement, x).map(Field::from));
        row
    };
    let of_top =
        |top: &(&str, f64)| ["depth", "depth_low", "depth_high", "rays_reach"].map(|part| format!("{}_{part}", top.0));
    let on_map = placement.map(|_| ["easting", "northing"]).into_iter().flatten().map(String::from);
    let headings = ["x", "surface"].map(String::from).into_iter().chain(tops.iter().flat_map(of_top)).chain(on_map);
    Listing::new(headings, round_places(geophones(tomogram), round_step(grid.usual_width())).map(row))
}
