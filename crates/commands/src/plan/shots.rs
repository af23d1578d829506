//! `plan RUN --add N`: the next shots for a result.

use std::path::Path;

use seistomo_appraise::rock_velocity;
use seistomo_formats::{InputError, write};
use seistomo_job::OutputOptions;
use seistomo_model::statistics::rounded;
use seistomo_planning::{NextShots, Refusal, ShotsWanted};
use seistomo_report::text;
use serde::Serialize;

use super::{Outcome, Planned};
use crate::draws::draws_of;
use crate::error::Error;
use crate::explain::Explain;
use crate::finished::Finished;
use crate::progress::{Event, Observer, warn_all};

/// What is asked of a result. Lengths are in metres.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ShotsRequest {
    /// How many shots to add; by default one.
    pub add: Option<usize>,
    /// The velocity whose depth matters; by default that of the report's rock.
    pub depth_to: Option<f64>,
    /// The places that can be reached, if not all can.
    pub among: Option<Vec<f64>>,
    /// The two ends of the stretch that matters, if not all of it does.
    pub between: Option<Vec<f64>>,
}

/// How errors name the parts of a request.
#[derive(Clone, Copy, Debug)]
pub enum Spelling {
    /// As in `--depth-to`.
    Flags,
    /// As in `depth_to`.
    Arguments,
}

impl Spelling {
    fn of(self, name: &str) -> String {
        match self {
            Self::Flags => format!("--{}", name.replace('_', "-")),
            Self::Arguments => name.into(),
        }
    }

    fn refuse(self, name: &str, message: impl Into<String>, help: impl Into<String>) -> Error {
        InputError::new(self.of(name), message, help).into()
    }
}

/// A row of `shots.csv`.
#[derive(Serialize)]
struct Row {
    x: f64,
    z: f64,
    band: f64,
}

#[derive(Serialize)]
struct Hole {
    x: f64,
    band: f64,
}

/// `plan.json`.
#[derive(Serialize)]
struct Facts<'a> {
    answer: &'a str,
    advice: &'a [String],
    rock_velocity: f64,
    between: [f64; 2],
    band: f64,
    open: f64,
    shots: &'a [Row],
    gains_little: bool,
    borehole: Option<Hole>,
    warnings: &'a [String],
}

impl Planned {
    /// The next shots for a `result`, which errors call by this `name`.
    pub fn shots(
        result: &Finished,
        name: &Path,
        request: &ShotsRequest,
        spelling: Spelling,
        observer: Observer<'_>,
    ) -> Result<Self, Error> {
        let (tomogram, output, is_poor) = (result.tomogram(), result.output, result.summary.is_poor());
        draws_of(tomogram, name)?;
        let usual = || output.style.rock_velocity.or_else(|| rock_velocity(tomogram));
        let wanted = request.checked(request.depth_to.or_else(usual), spelling)?;
        observer(Event::Stage("weighing the places for a shot"));
        let next = NextShots::new(tomogram, &result.job.inversion_of(tomogram)?, &wanted)
            .map_err(|refusal| explain(refusal, &wanted, (result, name), spelling))?;

        let repeated = (!next.repeated.is_empty()).then(|| text::plan::repeated(&next.repeated));
        let warnings =
            warn_all(observer, is_poor.then(|| text::verdict::poor("the section")).into_iter().chain(repeated));
        let words = text::plan::shots(&next, output.style);
        let rows: Vec<Row> =
            next.shots.iter().map(|shot| Row { x: shot.at.x, z: shot.at.z, band: shot.band.mean() }).collect();
        let json = write::json(&Facts {
            answer: &words.answer,
            advice: &words.advice,
            rock_velocity: next.velocity,
            between: next.stretch,
            band: next.now.mean(),
            open: next.open,
            shots: &rows,
            gains_little: next.gains_little(),
            borehole: next.borehole.as_ref().map(|hole| Hole { x: hole.x, band: hole.band.mean() }),
            warnings: &warnings,
        });
        Ok(Self {
            files: vec![("shots.csv", write::numbers_csv("x,z,band", rows.iter().map(|row| [row.x, row.z, row.band])))],
            outcome: Outcome::Shots { next, is_poor },
            text: words.text(),
            inputs: result.inputs.clone(),
            json,
            warnings,
            output: OutputOptions { report: true, ..output },
        })
    }
}

impl ShotsRequest {
    fn checked(&self, velocity: Option<f64>, spelling: Spelling) -> Result<ShotsWanted, Error> {
        const VELOCITY: &str = "give the velocity at which rock begins, in m/s";
        let count = self.add.unwrap_or(1);
        if count == 0 {
            return Err(spelling.refuse("add", "no shot is asked for", "give 1 or more"));
        }
        let velocity = match velocity {
            Some(velocity) if velocity > 0.0 && velocity.is_finite() => velocity,
            Some(other) => return Err(spelling.refuse("depth_to", format!("it is {other}"), VELOCITY)),
            None => {
                return Err(spelling.refuse("depth_to", "the section shows no rock under a slower cover", VELOCITY));
            }
        };
        if self.among.as_ref().is_some_and(Vec::is_empty) {
            let help = "list the x of each place that can be reached, or leave it out to weigh the whole line";
            return Err(spelling.refuse("among", "the list is empty", help));
        }
        let between = match self.between.as_deref() {
            None => None,
            Some(&[from, to]) if from.is_finite() && to.is_finite() => Some([from.min(to), from.max(to)]),
            Some(_) => {
                return Err(spelling.refuse("between", "this is not a stretch", "give its two ends, as in 20,60"));
            }
        };
        Ok(ShotsWanted { count, velocity, among: self.among.clone(), between })
    }
}

fn explain(refusal: Refusal, wanted: &ShotsWanted, (result, name): (&Finished, &Path), spelling: Spelling) -> Error {
    let range = |ends: [f64; 2]| format!("from {} to {}", rounded(ends[0], 4), rounded(ends[1], 4));
    match refusal {
        Refusal::Inversion(error) => error.explain(&result.job),
        Refusal::NoPosterior => {
            let help = "check the errors of its picks and any weights in its job, and run it again";
            InputError::new(name, "its posterior is singular, so no gain can be foreseen", help).into()
        }
        Refusal::Unreached(velocities) if wanted.velocity > velocities[1] => spelling.refuse(
            "depth_to",
            format!("the section never reaches {} m/s under the stretch", wanted.velocity),
            format!(
                "give a velocity {} m/s. If the rock is deeper than the rays, shoot a spread's length off each end",
                range(velocities)
            ),
        ),
        Refusal::Unreached(velocities) => spelling.refuse(
            "depth_to",
            format!("the section has {} m/s or more from its surface, so there is no depth to find", wanted.velocity),
            format!("give a velocity above that of the cover; the section's go {} m/s", range(velocities)),
        ),
        Refusal::OffSection(ends) => {
            spelling.refuse("between", "the stretch holds none of the section", format!("give x {} m", range(ends)))
        }
        Refusal::TooFar(x, limits) => spelling.refuse(
            "among",
            format!("the section says nothing of a shot as far out as x = {x} m"),
            format!("give places {} m", range(limits)),
        ),
        Refusal::TooFewPlaces(free) => spelling.refuse(
            "add",
            format!("it is {}, and the places that have no shot yet number {free}", wanted.count),
            format!("ask for fewer, or give more places as {}", spelling.of("among")),
        ),
    }
}
