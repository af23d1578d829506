//! The steps from files to picks, and from picks to observations.

use seistomo_formats::{Checksum, Format, InputError, LengthUnit, PickFile, TimeUnit};
use seistomo_job::{InputOptions, PickOptions, Recognised};
use seistomo_model::{Picks, Polyline, Sea};
use seistomo_report::format_time;
use seistomo_strategy::{ErrorDoubt, ErrorRule, Errors, Observations};

use crate::error::Error;
use crate::provenance::{Provenance, Reading};
use crate::topography::Topography;
use crate::warning::Warning;
use crate::water::Waters;
use crate::{checks, geometry, reasons, speeds, units};

/// Every row of a job's pick files, in metres and seconds.
#[derive(Clone, Debug)]
pub struct Input {
    /// A row with no time has zero, and so does a missing error.
    pub picks: Picks,
    /// The surface, if the input gives more of it than the stations show.
    pub surface: Option<Polyline>,
    /// Any water.
    pub sea: Option<Sea>,
    /// Where the picks came from.
    pub provenance: Provenance,
    /// Whether they were all made on records here.
    is_of_records: bool,
}

/// Input that has passed the checks for an inversion.
#[derive(Clone, Debug)]
pub struct Checked {
    /// The picks.
    pub observations: Observations,
    /// Where they came from.
    pub provenance: Provenance,
}

impl Input {
    /// Reads the picks, under the `waters` that are known beforehand, without judging their times.
    pub fn read(options: &InputOptions, waters: Waters) -> Result<Self, Error> {
        let mut doubts = Vec::new();
        let files = read_files(&options.picks, &mut doubts)?;
        let time_unit = common(files.iter().map(|file| file.time_unit));
        let length_unit = common(files.iter().map(|file| file.length_unit));
        let checksums = files.iter().flat_map(|file| file.checksums.clone()).collect();
        Self::of_files(options, &files, (time_unit, length_unit), checksums, waters, doubts)
    }

    /// Places and judges the rows of `files`, which are in metres and seconds, and were read in these units.
    pub(crate) fn of_files(
        options: &InputOptions,
        files: &[PickFile],
        (time_unit, length_unit): (Option<TimeUnit>, Option<LengthUnit>),
        mut checksums: Vec<Checksum>,
        waters: Waters,
        doubts: Vec<InputError>,
    ) -> Result<Self, Error> {
        let mut warnings: Vec<Warning> = doubts.into_iter().map(Warning::Doubt).collect();
        let (unit, by_tape) = (length_unit.unwrap_or(LengthUnit::M), geometry::is_by_tape(&options.picks, files));
        let read = |path| Topography::read(path, unit, options.picks.crs, by_tape, &mut warnings);
        let topography = options.picks.topography.as_deref().map(read).transpose()?;
        checksums
            .extend(topography.iter().map(|topography| topography.checksum.clone()).chain(waters.checksum.clone()));

        let geometry::Placed { mut survey, surface, line } =
            geometry::place(&options.picks, files, topography.as_ref(), &waters, &mut warnings)?;
        let mut doubts = Vec::new();
        let sea = waters.sea(files, &survey, topography.as_ref(), &mut doubts)?;
        if let Some((sea, kinds)) = sea.as_ref().zip(options.water.on_floor) {
            survey = crate::water::put_on_floor(&survey, sea, kinds);
        }
        let reasons = reasons::judge(&options.picks, files, &mut survey)?;

        let rows = || files.iter().flat_map(|file| &file.picks);
        let times = rows().map(|row| row.time.unwrap_or(0.0)).collect();
        let errors =
            rows().any(|row| row.error.is_some()).then(|| rows().map(|row| row.error.unwrap_or(0.0)).collect());
        let origins =
            files.iter().enumerate().flat_map(|(index, file)| file.picks.iter().map(move |row| (index, row.line)));
        let provenance = Provenance {
            reasons,
            phases: rows().map(|row| row.phase).collect(),
            recognised: Recognised {
                time_unit,
                length_unit,
                line,
                route: topography.and_then(|topography| topography.route),
            },
            warnings: warnings.into_iter().chain(doubts.into_iter().map(Warning::Doubt)).collect(),
            mislabelled: Vec::new(),
            checksums,
            files: files.iter().map(Reading::of).collect(),
            origins: origins.collect(),
            unpicked_traces: Default::default(),
        };
        let surface = sea.as_ref().map(|sea| sea.floor.clone()).or(surface);
        let surface = surface.or_else(|| options.picks.held.as_ref()?.surface.clone());
        Ok(Self {
            picks: Picks { survey, times, errors },
            surface,
            sea,
            provenance,
            is_of_records: files.iter().all(|file| file.is_of_records),
        })
    }

    /// Checks that the picks, which were read with these `options`, can be inverted.
    pub fn check(self, options: &InputOptions) -> Result<Checked, Error> {
        let Self { picks, surface, sea, mut provenance, is_of_records } = self;
        let is_surface_known = surface.is_some() || options.water.surface.is_some();
        let options = &options.picks;
        let used: Vec<usize> = (0..picks.len()).filter(|&pick| provenance.reasons[pick].is_none()).collect();
        let set_aside = provenance.set_aside_warnings();
        if used.is_empty() {
            let mut reasons: Vec<String> = set_aside.iter().map(Warning::to_string).collect();
            if !provenance.unpicked_traces.is_empty() {
                reasons.push(format!("{} traces have no pick", provenance.unpicked_traces.len()));
            }
            let message = format!("no pick can be used: {}", reasons.join("; "));
            let help = "check the times, the positions and any filters in the job";
            return Err(InputError::new(&provenance.files[0].file, message, help).into());
        }
        for speed in speeds::implausible(&picks, &provenance) {
            if !speed.is_insisted_on(options) {
                return Err(speed.error().into());
            }
            provenance.warnings.push(speed.warning());
        }
        provenance.warnings.extend(set_aside);

        let rule =
            if options.error == ErrorRule::Automatic && is_of_records { ErrorRule::Trusted } else { options.error };
        let mut observations = Observations::of_some(picks, used, rule, surface, sea).map_err(|error| match error {
            seistomo_strategy::Error::PickWithoutError(pick) => {
                provenance.blame(pick, error.to_string(), "give every pick one, or remove picks.error").into()
            }
            error => Error::Strategy(error),
        })?;
        observations.are_errors_shared = is_of_records && matches!(observations.errors, Errors::Stated);
        let doubt = observations.doubt.map(|doubt| doubted_errors(doubt, observations.used[0], &provenance));
        let inverted = crate::surface::upside_down(&observations, &provenance).filter(|_| options.vertical.is_none());
        let unclear = crate::surface::unclear(&observations, &provenance).filter(|_| !is_surface_known);
        provenance.warnings.extend(doubt.into_iter().chain(inverted).chain(unclear).map(Warning::Doubt));
        checks::add_findings(&observations, &mut provenance, options.delay);
        Ok(Checked { observations, provenance })
    }

    /// Adds a warning for times that would stop an inversion.
    pub fn doubt_units(&mut self) {
        let speeds = speeds::implausible(&self.picks, &self.provenance);
        self.provenance.warnings.extend(speeds.iter().map(speeds::Implausible::warning));
    }
}

/// The files, in metres and seconds with z up.
fn read_files(options: &PickOptions, doubts: &mut Vec<InputError>) -> Result<Vec<PickFile>, Error> {
    if options.files.is_empty() {
        let help = "pick them with `seistomo pick`, and give the picks.csv that it writes";
        return Err(InputError::new("records.file", "these are shot records, and picks are needed here", help).into());
    }
    let mut files = match &options.held {
        Some(held) => {
            // Picks in memory always have a z, and leave it at zero to have the topography give it.
            let is_level = || held.file.picks.iter().all(|row| row.source[2] == 0.0 && row.receiver[2] == 0.0);
            vec![PickFile { has_elevations: options.topography.is_none() || !is_level(), ..held.file.clone() }]
        }
        None => options.files.iter().map(|path| PickFile::read(path, &options.layout)).collect::<Result<_, _>>()?,
    };
    doubts.extend(files.iter().flat_map(|file| file.warnings.clone()));
    if options.layout.stations.is_some() && files.iter().all(|file| file.format != Format::Table) {
        return Err(Error::StationsWithoutTable);
    }
    for file in &mut files {
        units::convert(file, options, doubts)?;
    }
    Ok(files)
}

fn doubted_errors(doubt: ErrorDoubt, first_used: usize, provenance: &Provenance) -> InputError {
    match doubt {
        ErrorDoubt::Implausible { error, time } => {
            let (error, time) = (format_time(error), format_time(time));
            let message = format!(
                "the stated errors (median {error}) are implausible for times of about {time}, and were not used"
            );
            let help = "set picks.error=file to use them, or picks.error=relative if they are fractions of the time";
            provenance.blame(first_used, message, help)
        }
        ErrorDoubt::Completed { count, first, error } => {
            let message =
                format!("{count} picks have no positive error, and were given the median, {}", format_time(error));
            provenance.blame(first, message, "state their errors, or set picks.error")
        }
    }
}

/// The value, if all are the same.
fn common<T: PartialEq>(mut values: impl Iterator<Item = T>) -> Option<T> {
    let first = values.next()?;
    values.all(|value| value == first).then_some(first)
}
