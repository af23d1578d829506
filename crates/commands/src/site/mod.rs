//! `site`: the depth to rock along several lines, on one map.

mod tables;

use std::path::{Path, PathBuf};

use seistomo_formats::{Crs, InputError, Listing, Placement, write};
use seistomo_model::map_distance;
use seistomo_model::statistics::median;
use seistomo_report::pages::site::{SiteHole, SiteLine, SitePage};
use seistomo_report::text;
use seistomo_site::{Line, crossings};
use seistomo_store::{BATCH_SUMMARY, COVERAGE, Folder, RESULT, keep_out, unfinished_jobs};
use serde::Serialize;

use crate::error::Error;
use crate::finished::Finished;
use crate::progress::{Observer, commit, warn_all};
use crate::reply::Reply;
use crate::runs;

/// Holes of one name that are this near each other, in metres, are the same hole in the jobs of two lines.
const SAME_HOLE: f64 = 0.5;

/// `site.json`.
#[derive(Serialize)]
struct Facts<'a> {
    velocity: f64,
    crs: Option<String>,
    lines: Listing,
    crossings: Listing,
    boreholes: Listing,
    depths: Listing,
    warnings: &'a [String],
}

/// The lines of a site, with what they say together.
#[derive(Clone, Debug)]
pub struct Site {
    page: SitePage,
    json: String,
}

/// Maps the depth to `velocity` in the results in `paths`, where a batch's folder stands for its finished jobs.
pub fn site(
    paths: &[PathBuf],
    velocity: Option<f64>,
    overrides: &[String],
    out: &Path,
    observer: Observer<'_>,
) -> Result<Reply, Error> {
    let open = |(name, path): (String, PathBuf)| Ok((name, Finished::open_with(&path, overrides)?));
    let runs = runs::named(paths).into_iter().map(open).collect::<Result<_, Error>>()?;
    let site = Site::new(runs, (velocity, "--depth-to"), left_out(paths), observer)?;
    let files = site.write(out, observer)?;
    Ok(Reply { text: text::site::text(&site.page), json: site.json, files })
}

/// The name and the folder of each line in `paths`, as [`site`] takes them.
pub fn lines_in(paths: &[PathBuf], observer: Observer<'_>) -> Vec<(String, PathBuf)> {
    warn_all(observer, left_out(paths));
    runs::named(paths)
}

/// A warning for each batch among `paths` that has unfinished jobs.
fn left_out(paths: &[PathBuf]) -> Vec<String> {
    let of_batch = |batch: &PathBuf| {
        let jobs = unfinished_jobs(batch).filter(|jobs| !jobs.is_empty())?;
        Some(format!("these jobs of {} have no result, and are left out: {}", batch.display(), jobs.join(", ")))
    };
    paths.iter().filter_map(of_batch).collect()
}

impl Site {
    /// Of named `runs`, down to any `velocity` that the `argument` of this name gives. It adds to the `warnings`.
    pub fn new(
        runs: Vec<(String, Finished)>,
        (velocity, argument): (Option<f64>, &str),
        mut warnings: Vec<String>,
        observer: Observer<'_>,
    ) -> Result<Self, Error> {
        let placements = placements(&runs)?;
        let velocity = chosen_velocity(&runs, velocity, argument)?;
        let (crs, holes) = (placements[0].crs, holes(&runs)?);
        let line = |((name, run), placement): ((String, Finished), Placement)| {
            Ok(SiteLine {
                line: Line::new(run.tomogram(), placement.route, velocity),
                annotations: run.job.annotations()?,
                style: run.output.style,
                tomogram: run.stored.tomogram,
                summary: run.summary,
                name,
            })
        };
        let lines: Vec<SiteLine> = runs.into_iter().zip(placements).map(line).collect::<Result<_, InputError>>()?;
        if lines.iter().flat_map(|line| line.line.points()).all(|point| point.1.depth.is_none()) {
            let message = format!("no line reaches {velocity} m/s");
            return Err(InputError::new(argument, message, "give a velocity within the range of the sections").into());
        }
        let crossings = crossings(&lines.iter().map(|line| &line.line).collect::<Vec<_>>());
        let mut page = SitePage { velocity, crs, lines, crossings, holes, warnings: Vec::new() };
        warnings.extend(text::site::warnings(&page));
        page.warnings = warn_all(observer, warnings);
        let json = write::json(&Facts {
            velocity,
            crs: crs.map(|crs| crs.to_string()),
            lines: tables::lines(&page),
            crossings: tables::crossings(&page),
            boreholes: tables::boreholes(&page),
            depths: tables::depths(&page).0,
            warnings: &page.warnings,
        });
        Ok(Self { page, json })
    }

    /// The text of `site.json`.
    pub fn json(&self) -> &str {
        &self.json
    }

    /// Writes its folder, and returns the files.
    pub fn write(&self, out: &Path, observer: Observer<'_>) -> Result<Vec<PathBuf>, Error> {
        keep_out(out, &[RESULT, COVERAGE, BATCH_SUMMARY])?;
        let (mut folder, (depths, places)) = (Folder::new(out, &[])?, tables::depths(&self.page));
        let map = depths.flatgeobuf("depths", &places, self.page.crs).map_err(|cause| {
            Error::Failed(format!("cannot make the map file: {cause}"), "set TMPDIR to a folder that can be written")
        })?;
        folder.add("depths.csv", depths.csv())?;
        folder.add("depths.fgb", map)?;
        folder.add("crossings.csv", tables::crossings(&self.page).csv())?;
        folder.add("boreholes.csv", tables::boreholes(&self.page).csv())?;
        folder.add_all(self.page.files()?)?;
        folder.add("site.json", &self.json)?;
        commit(folder, observer)
    }
}

/// The place of each of one or more `runs`, all in one system.
fn placements(runs: &[(String, Finished)]) -> Result<Vec<Placement>, InputError> {
    let mut placements: Vec<Placement> = Vec::new();
    for (name, run) in runs {
        let refusal = |message: &str, help: &str| InputError::new(name, message, help);
        if run.tomogram().history.is_empty() {
            return Err(refusal("is a coverage, and nothing was inverted", "give the folders of runs"));
        }
        let help = "run it again with a table of chainage, easting and northing as picks.topography";
        let placement = run.job.placement()?.ok_or_else(|| refusal("the line has no map coordinates", help))?;
        if let Some(first) = placements.first().filter(|first| first.crs != placement.crs) {
            let [own, other] = [placement.crs, first.crs]
                .map(|crs: Option<Crs>| crs.map_or("no stated system".into(), |crs| crs.to_string()));
            let help = "project one's table into the other's system, and run it again; \
                        if only the name differs or is missing, give it for all with --set picks.crs=EPSG:CODE";
            return Err(refusal(&format!("its coordinates are in {own}, and those of {} in {other}", runs[0].0), help));
        }
        placements.push(placement);
    }
    if placements.is_empty() {
        return Err(InputError::new("site", "there is no line to map", "give runs, or a batch with a finished job"));
    }
    Ok(placements)
}

/// The velocity that was `given` as this `argument`, or else the median of those at which the runs have their rock.
fn chosen_velocity(runs: &[(String, Finished)], given: Option<f64>, argument: &str) -> Result<f64, InputError> {
    if let Some(velocity) = given.filter(|velocity| !(*velocity > 0.0 && velocity.is_finite())) {
        return Err(InputError::new(argument, format!("it is {velocity}"), "give a positive velocity, in m/s"));
    }
    let styles = || runs.iter().map(|(_, run)| (run.output.style, run.tomogram()));
    // A velocity that a job or a borehole gives is better than one that is read off a section.
    let stated = || median(styles().filter_map(|(style, _)| style.rock_velocity));
    let seen = || median(styles().filter_map(|(style, tomogram)| style.rock_velocity_in(tomogram)));
    given.or_else(stated).or_else(seen).ok_or_else(|| {
        InputError::new(argument, "no line shows rock under a slower cover", "give the velocity to map, in m/s")
    })
}

/// Each hole of the runs' jobs, with the nearest of the lines that list it.
fn holes(runs: &[(String, Finished)]) -> Result<Vec<SiteHole>, InputError> {
    let mut holes: Vec<(String, SiteHole)> = Vec::new();
    for (line, (_, run)) in runs.iter().enumerate() {
        for (hole, tie) in run.job.holes()?.into_iter().zip(&run.summary.boreholes) {
            let Some(place) = hole.place else { continue };
            let is_same = |(name, other): &&mut (String, SiteHole)| {
                *name == hole.name && other.tie.depth == tie.depth && map_distance(other.place, place) < SAME_HOLE
            };
            let here = SiteHole { place, line, tie: tie.clone() };
            match holes.iter_mut().find(is_same) {
                Some((_, other)) if other.tie.offset <= tie.offset => {}
                Some((_, other)) => *other = here,
                None => holes.push((hole.name, here)),
            }
        }
    }
    Ok(holes.into_iter().map(|hole| hole.1).collect())
}
