//! Writing out the example files.

mod site;

use std::path::{Path, PathBuf};

use seistomo_formats::InputError;
use seistomo_formats::records::{TraceToWrite, write_seg2};
use seistomo_job::Job;
use seistomo_model::Polyline;
use seistomo_picker::Recording;
use seistomo_store::Folder;
use seistomo_strategy::{Cells, simulated_model};

use crate::error::Error;
use crate::explain::Blame;

/// The example job that describes the ground and the spread of the records.
const SURVEY_OF_RECORDS: &str = "shots-survey.toml";
/// A sledgehammer at 60 Hz, on a day with a little wind.
const RECORDING: Recording =
    Recording { start_time: -0.01, interval: 0.000_25, samples: 640, period: 0.016, noise: 0.000_4, air_wave: 0.1 };

/// Writes each (name, content) into `out`, the records that one of them describes into `shots` there, and a `site`.
///
/// A file there that differs is the user's, and is an error.
pub fn write_examples(files: &[(&str, &str)], out: &Path) -> Result<Vec<PathBuf>, Error> {
    let mut all: Vec<(String, Vec<u8>)> = files.iter().map(|&(name, text)| (name.into(), text.into())).collect();
    for (name, text) in files.iter().filter(|(name, _)| *name == SURVEY_OF_RECORDS) {
        all.extend(simulated_records(&Job::parse(name.as_ref(), text)?)?);
    }
    all.extend(site::files()?);
    let is_the_users = |(name, new): &&(String, Vec<u8>)| std::fs::read(out.join(name)).is_ok_and(|old| old != *new);
    if let Some((name, _)) = all.iter().find(is_the_users) {
        let message = "this file of yours would be overwritten";
        return Err(InputError::new(out.join(name), message, "choose another folder").into());
    }
    let mut folder = Folder::new(out, &[])?;
    folder.add_all(all)?;
    Ok(folder.commit_own()?)
}

/// A SEG-2 file for each shot of the level line that `job` describes.
fn simulated_records(job: &Job) -> Result<Vec<(String, Vec<u8>)>, Error> {
    let surface = Polyline::level(0.0);
    let survey = job.spread()?.survey(&surface, None).blame(job)?;
    let model = simulated_model(&job.geology()?, &surface, None, &survey, Cells::Fine, &job.grid()?).blame(job)?;
    let times = job.tracer().times(&model, &survey).blame(job)?;
    let trace = |&pair: &usize| TraceToWrite {
        source_x: survey.ends(pair).0.x,
        receiver_x: survey.ends(pair).1.x,
        start_time: RECORDING.start_time,
        interval: RECORDING.interval,
        samples: RECORDING.trace(times[pair], survey.offset(pair), pair as u64),
    };
    let record = |(index, pairs): (usize, &Vec<usize>)| {
        (format!("shots/{}.sg2", index + 1), write_seg2(&pairs.iter().map(trace).collect::<Vec<_>>()))
    };
    Ok(survey.gathers().iter().enumerate().map(record).collect())
}
