//! What each command does, and what it prints.

use std::path::{Path, PathBuf};

use clap::CommandFactory;
use seistomo_batch::Batch;
use seistomo_commands::{self as commands, AppraisalRequest, Error, Observer, Reply};
use seistomo_formats::write;
use seistomo_job::Job;
use seistomo_report::text;

use crate::arguments::{self, Arguments, Command};
use crate::{BAD_INPUT, Examples, FAILURE};

/// What belongs on standard output, and the exit code.
pub struct Ending {
    pub output: String,
    pub code: u8,
}

pub fn execute(command: Command, program: &Path, examples: Examples, observer: Observer<'_>) -> Result<Ending, Error> {
    let output = match command {
        Command::Run { job, out, json, overrides } => {
            let out = out.unwrap_or_else(|| default_folder(&job[0], ""));
            let inversion = commands::run(&Job::load_all(&job, &overrides.set)?, &out, observer)?;
            let (fit, verdict) = (text::inversion::fit(inversion.summary()), text::verdict::line(inversion.summary()));
            if json { inversion.json().into() } else { format!("{fit}{}verdict {verdict}\n", whereabouts(&out)) }
        }
        Command::Pick { records, out, json, overrides } => {
            let out = out.unwrap_or_else(|| default_folder(&records[0], ""));
            shown(&commands::pick(&Job::load_all(&records, &overrides.set)?, &out, observer)?, json, "")
        }
        Command::Init { picks, overrides } => commands::init(&Job::load_with(&picks, &overrides.set)?, observer)?,
        Command::Check { picks, json, overrides } => {
            shown(&commands::check(&Job::load_with(&picks, &overrides.set)?, observer)?, json, "")
        }
        Command::Convert { picks, to, overrides } => {
            commands::convert(&Job::load_with(&picks, &overrides.set)?, to.into(), observer)?
        }
        Command::Layers(flags) => {
            let answer = commands::layers(
                &Job::load_with(&flags.picks, &flags.assignments())?,
                &flags.request(),
                flags.out.as_deref(),
                observer,
            )?;
            let hint = if answer.files.is_empty() {
                "\n--out DIR writes the depth under every geophone, and the figures\n".into()
            } else {
                format!("\n{}", list(&answer.files))
            };
            shown(&answer, flags.json, &hint)
        }
        Command::Curves(flags) => {
            let curves = commands::curves(&flags.request(), flags.out.as_deref(), observer)?;
            shown(&curves, flags.json, &list(&curves.files))
        }
        Command::Forward(flags) => {
            let out = flags
                .out
                .clone()
                .unwrap_or_else(|| default_folder(flags.picks.as_ref().unwrap_or(&flags.model), "-forward"));
            let done = commands::forward(&flags.model, flags.picks.as_deref(), &flags.assignments(), &out, observer)?;
            shown(&done, flags.json, &list(&done.files))
        }
        Command::Coverage { model, picks, out, json, overrides } => {
            let out = out.unwrap_or_else(|| default_folder(picks.as_ref().unwrap_or(&model), "-coverage"));
            shown(
                &commands::coverage(&model, picks.as_deref(), &overrides.set, &out, observer)?,
                json,
                &whereabouts(&out),
            )
        }
        Command::Compare { runs, out, json, overrides } => {
            shown(&commands::compare(&runs, &overrides.set, &out, observer)?, json, &whereabouts(&out))
        }
        Command::Site { runs, depth_to, out, json, overrides } => {
            shown(&commands::site(&runs, depth_to, &overrides.set, &out, observer)?, json, &whereabouts(&out))
        }
        Command::Plan(flags) => {
            let out = flags.out.clone().unwrap_or_else(|| default_folder(&flags.input, "-plan"));
            let plan = commands::plan(&flags.input, &flags.request(), &flags.overrides.set, &out, observer)?;
            shown(&plan, flags.json, &whereabouts(&out))
        }
        Command::Appraise { run, sizes, members, from, out, json, overrides } => {
            let request = AppraisalRequest { sizes, members, from, overrides: overrides.set };
            let (appraisal, out) = commands::appraise(&run, &request, out.as_deref(), observer)?;
            shown(&appraisal, json, &whereabouts(&out))
        }
        Command::Batch(flags) => return batch(&flags, program, observer),
        Command::Export(export) => list(&commands::export(
            &export.run,
            &export.exports(),
            &export.overrides.set,
            export.out.as_deref(),
            observer,
        )?),
        Command::Report { run, out, overrides } => {
            list(&commands::report(&run, &overrides.set, out.as_deref(), observer)?)
        }
        Command::Example { folder, out } => {
            let folder = folder.or(out).unwrap_or_else(|| "seistomo-example".into());
            format!(
                "{}try: seistomo run {}\n",
                list(&commands::write_examples(examples, &folder)?),
                folder.join(examples[0].0).display()
            )
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "seistomo", &mut script);
            String::from_utf8_lossy(&script).into_owned()
        }
        Command::Man => crate::manual::page(Arguments::command()),
    };
    Ok(Ending { output, code: 0 })
}

fn batch(flags: &arguments::Batch, program: &Path, observer: Observer<'_>) -> Result<Ending, Error> {
    let out = flags.out.clone().unwrap_or_else(|| default_folder(&flags.batch, ""));
    let mut batch = Batch::load(&flags.batch, &flags.overrides.set, &out)?;
    flags.only.iter().try_for_each(|list| batch.keep_listed(list))?;
    let (outcome, code_if_any_failed) = match flags {
        arguments::Batch { status: true, .. } => (batch.status()?, 0),
        arguments::Batch { collect: true, .. } => (batch.collect(observer)?, FAILURE),
        arguments::Batch { slurm: true, .. } => (batch.submit(program, flags.dry_run, observer)?, BAD_INPUT),
        arguments::Batch { dry_run: true, .. } => (batch.dry_run(&flags.shares()), BAD_INPUT),
        _ => (batch.run(&flags.shares(), flags.only.is_none(), observer)?, FAILURE),
    };
    let output = if flags.json { write::json(&outcome) } else { outcome.to_string() };
    Ok(Ending { output, code: if outcome.failed > 0 { code_if_any_failed } else { 0 } })
}

fn default_folder(input: &Path, suffix: &str) -> PathBuf {
    let mut name = input.file_stem().unwrap_or_default().to_owned();
    name.push(suffix);
    Path::new("out").join(name)
}

/// `reply` as JSON, or as text with a `footer`.
fn shown(reply: &Reply, json: bool, footer: &str) -> String {
    if json { reply.json.clone() } else { format!("{}{footer}", reply.text) }
}

fn whereabouts(out: &Path) -> String {
    format!("results are in {}\n", out.display())
}

fn list(files: &[PathBuf]) -> String {
    files.iter().map(|file| format!("{}\n", file.display())).collect()
}
