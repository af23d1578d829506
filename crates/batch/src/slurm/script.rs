//! The scripts of the array and of its summary step.

use std::ffi::OsString;
use std::path::Path;

use seistomo_formats::InputError;

use crate::Batch;
use crate::file::plain;

/// A script for `sbatch`.
pub(super) struct Script {
    /// As they stand in the script, perhaps with quotes.
    options: Vec<String>,
    command: String,
}

impl Script {
    pub fn text(&self) -> String {
        let options: String = self.options.iter().map(|option| format!("#SBATCH {option}\n")).collect();
        // `exec`, so that the signal at the time limit reaches seistomo itself.
        format!("#!/bin/sh\n{options}exec {}\n", self.command)
    }

    /// Its options, for a command line.
    pub fn arguments(&self) -> Vec<String> {
        self.options.iter().map(|option| option.replace('"', "")).collect()
    }
}

fn unusable(out: &Path) -> InputError {
    InputError::new(out, "a path is not plain text, or has a quote, backslash or line break in it", "use plainer names")
}

impl Batch {
    /// The script of the array, which runs the jobs named in `list`, and that of the summary. Both run `program`.
    pub(super) fn scripts(
        &self,
        program: &Path,
        out: &Path,
        list: &Path,
        tasks: usize,
    ) -> Result<[Script; 2], InputError> {
        let mut words: Vec<OsString> =
            vec![program.into(), "batch".into(), self.path.clone().into(), "--out".into(), out.into()];
        words.extend(self.overrides.iter().flat_map(|each| ["--set".into(), each.into()]));
        let quoted = |word: &OsString| Some(shlex::try_quote(word.to_str()?).ok()?.into_owned());
        let command = words.iter().map(quoted).collect::<Option<Vec<_>>>().ok_or_else(|| unusable(out))?.join(" ");
        let list = quoted(&list.into()).ok_or_else(|| unusable(out))?;
        let logs = out.to_str().filter(|path| !path.contains(['"', '\\', '\n'])).ok_or_else(|| unusable(out))?;
        let (logs, asked) = (logs.replace('%', "%%"), self.sbatch_options()?);

        let script = |name: &str, log: &str, own: &[String], rest: &str| {
            let fixed =
                [format!("--job-name={name}"), format!("--output=\"{logs}/slurm/{log}.log\""), "--ntasks=1".into()];
            Script { options: [&fixed, own, &asked].concat(), command: format!("{command} {rest}") }
        };
        let limit = self.slurm.max_running.map_or(String::new(), |running| format!("%{running}"));
        let array = [
            format!("--array=0-{}{limit}", tasks - 1),
            format!("--cpus-per-task={}", self.slurm.cpus.map_or(1, |cpus| cpus.get())),
        ];
        let share = format!("--only {list} --shard \"$((SLURM_ARRAY_TASK_ID + 1))/{tasks}\"");
        Ok([
            script("seistomo", "task-%A_%a", &array, &share),
            script("seistomo-summary", "summary-%j", &["--cpus-per-task=1".into()], "--collect"),
        ])
    }

    /// What `[slurm]` asks for both scripts.
    fn sbatch_options(&self) -> Result<Vec<String>, InputError> {
        let keys = &self.slurm;
        let named = [
            ("time", keys.time.as_ref().map(plain)),
            ("mem", keys.memory.as_ref().map(plain)),
            ("partition", keys.partition.clone()),
            ("account", keys.account.clone()),
        ];
        let named = named.into_iter().filter_map(|(name, value)| Some(format!("--{name}={}", value?)));
        // Slurm takes either kind of quote off a script's line.
        let options: Vec<String> = named.chain(keys.options.iter().map(|option| option.replace('\'', "\""))).collect();
        match options.iter().find(|option| !option.starts_with('-') || option.contains(char::is_whitespace)) {
            Some(odd) => {
                let help = "write each value without blanks, and each of `options` as --name=value";
                Err(InputError::new(&self.path, format!("[slurm]: {odd:?} is not an option of sbatch"), help))
            }
            None => Ok(options),
        }
    }
}
