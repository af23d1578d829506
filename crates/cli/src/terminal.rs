//! Progress, warnings and errors on standard error.

use std::io::Write;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use seistomo_commands::Event;
use seistomo_report::format_time;

/// One line that updates on a terminal, and plain log lines anywhere else.
pub struct Terminal {
    quiet: bool,
    spinner: ProgressBar,
}

impl Terminal {
    pub fn new(quiet: bool) -> Self {
        let spinner = ProgressBar::new_spinner();
        if let Ok(style) = ProgressStyle::with_template("{spinner} [{elapsed}] {prefix}{wide_msg}") {
            spinner.set_style(style);
        }
        Self { quiet, spinner }
    }

    pub fn show(&self, event: Event<'_>) {
        match event {
            Event::Warning(warning) => self.line(&format!("warning: {warning}")),
            Event::Notice(notice) => self.line(notice),
            _ if self.quiet => {}
            Event::Stage(stage) if self.spinner.is_hidden() => self.line(stage),
            Event::Stage(stage) => {
                self.spinner.enable_steady_tick(Duration::from_millis(100));
                self.spinner.set_message("");
                self.spinner.set_prefix(stage.to_owned());
            }
            Event::Iteration { number, rms, chi2 } => {
                let fit = format!("  iteration {number}: {} RMS, chi² {chi2:.2}", format_time(rms));
                if self.spinner.is_hidden() { self.line(&fit) } else { self.spinner.set_message(fit) }
            }
        }
    }

    pub fn error(&self, error: &str) {
        self.line(&format!("error: {error}"));
    }

    pub fn clear(&self) {
        self.spinner.finish_and_clear();
    }

    /// A closed standard error is no reason to abandon the work.
    fn line(&self, text: &str) {
        let _ = self.spinner.suspend(|| writeln!(std::io::stderr(), "{text}"));
    }
}
