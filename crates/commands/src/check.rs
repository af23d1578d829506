//! `check` and `convert`: reading picks without inverting them.

use seistomo_formats::{ColumnUse, Format, LengthUnit, SetAside, TimeUnit, write};
use seistomo_input::{Checked, Reading};
use seistomo_job::Job;
use seistomo_report::format_time;
use seistomo_report::text::table;
use serde::Serialize;

use crate::error::Error;
use crate::explain::Blame;
use crate::prepare::{Prepared, checked, picking, read};
use crate::progress::{Event, Observer, warn_all};
use crate::records::Picking;
use crate::reply::Reply;

/// What `check` found, which `docs/input.md` explains.
#[derive(Serialize)]
struct Check {
    picks_read: usize,
    picks_used: usize,
    shots: usize,
    receivers: usize,
    pick_error: f64,
    pick_error_from: &'static str,
    warnings: Vec<String>,
    set_aside: Vec<SetAside>,
    /// That of the first file.
    format: Format,
    files: Vec<FileRead>,
}

/// How one file was read.
#[derive(Serialize)]
struct FileRead {
    file: String,
    format: Format,
    time_unit: TimeUnit,
    length_unit: LengthUnit,
    columns: Vec<ColumnUse>,
}

impl From<Reading> for FileRead {
    fn from(Reading { file, format, time_unit, length_unit, columns }: Reading) -> Self {
        Self { file: file.display().to_string(), format, time_unit, length_unit, columns }
    }
}

impl FileRead {
    fn text(&self) -> String {
        let row = |each: &ColumnUse| {
            vec![each.column.to_string(), each.heading.clone(), each.meaning.clone().unwrap_or("(not used)".into())]
        };
        let columns = table(&["column", "heading", "read as"], self.columns.iter().map(row));
        let (time, length) = (self.time_unit.names().1, self.length_unit.names().1);
        format!("{} was read as picks.format={}, in {time} and {length}\n{columns}", self.file, self.format.name())
    }
}

/// Reads and checks a job's picks.
pub fn check(job: &Job, observer: Observer<'_>) -> Result<Reply, Error> {
    let options = job.input()?;
    let picking = picking(job, None, observer)?;
    let (input, _) = read(job, &options, picking.as_ref())?;
    let files: Vec<FileRead> = input.provenance.files.iter().cloned().map(FileRead::from).collect();
    let readings: String = files.iter().filter(|_| picking.is_none()).map(FileRead::text).collect();
    // If the picks are refused, the reading may be the reason.
    let tell = |_: &Error| observer(Event::Notice(readings.trim_end()));
    let Checked { observations, provenance } = input.check(&options).blame(job).inspect_err(tell)?;
    let of_s = job.of_shear()?.map(|_| shear_count(job, picking.as_ref(), observer)).transpose()?;
    let check = Check {
        picks_read: observations.read.len(),
        picks_used: observations.used.len(),
        shots: observations.read.survey.shots().len(),
        receivers: observations.read.survey.receivers().len(),
        pick_error: observations.usual_error(),
        pick_error_from: observations.errors.name(),
        warnings: [
            picking.iter().flat_map(Picking::warnings).map(|warning| warning.to_string()).collect::<Vec<_>>(),
            warn_all(observer, &provenance.warnings),
        ]
        .concat(),
        set_aside: provenance.set_aside(),
        format: files[0].format,
        files,
    };
    let Check { picks_read, picks_used, shots, receivers, pick_error_from, .. } = check;
    let counts = format!(
        "{picks_read} picks read, {picks_used} usable; {shots} shots, {receivers} receivers{}",
        of_s.map(|count| format!("; {count} usable S picks")).unwrap_or_default()
    );
    let text =
        format!("{counts}\npick error {} (source: {pick_error_from})\n\n{readings}", format_time(check.pick_error));
    Ok(Reply { text, json: write::json(&check), files: Vec::new() })
}

/// Checks the S waves of `job` against its P waves, and counts their usable picks.
fn shear_count(job: &Job, picking: Option<&Picking>, observer: Observer<'_>) -> Result<usize, Error> {
    let mut prepared = Prepared::new(job, picking)?;
    prepared.add_shear(observer)?;
    Ok(prepared.shear.map_or(0, |shear| shear.picks))
}

/// A format that picks can be written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PickFormat {
    /// A table with named columns.
    Csv,
    /// pyGIMLi's unified format.
    Sgt,
}

/// A job's usable picks, in the order read, as the text of a file.
pub fn convert(job: &Job, format: PickFormat, observer: Observer<'_>) -> Result<String, Error> {
    let Checked { observations, provenance } = checked(job, &job.input()?, observer)?;
    warn_all(observer, &provenance.warnings);
    let picks = &observations.picks;
    if format == PickFormat::Sgt && picks.survey.has_reflections() {
        observer(Event::Warning("the reflections are left out, since sgt cannot mark them; csv keeps them"));
    }
    Ok(match format {
        PickFormat::Csv => write::picks_csv(picks),
        PickFormat::Sgt => write::picks_sgt(&picks.first_arrivals()),
    })
}
