//! Progress, warnings and errors on standard error.

use std::io::Write;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use seistomo_commands::Event;
use seistomo_report::format_time;

/// Work of unknown length, of known length, and that can end before its limit.
const SPINNER: &str = "{spinner} [{elapsed}] {prefix}";
const BAR: &str = "[{elapsed}] {bar:20} {eta} left: {prefix}{wide_msg}";
const BAR_TO_LIMIT: &str = "[{elapsed}] {bar:20} at most {eta} left:{wide_msg}";
const REDRAW: Duration = Duration::from_millis(100);

/// One line that updates on a terminal, and plain log lines anywhere else.
pub struct Terminal {
    quiet: bool,
    bar: ProgressBar,
}

impl Terminal {
    pub fn new(quiet: bool) -> Self {
        Self { quiet, bar: ProgressBar::new_spinner() }
    }

    pub fn show(&self, event: Event<'_>) {
        match event {
            Event::Warning(warning) | Event::Kept(warning) => self.line(&format!("warning: {warning}")),
            Event::Notice(notice) => self.line(notice),
            _ if self.quiet => {}
            Event::Stage(text) | Event::Step(text) if self.bar.is_hidden() => self.line(text),
            Event::Stage(stage) => {
                self.bar.set_message("");
                self.bar.set_prefix(stage.to_owned());
                self.draw_as(SPINNER);
                self.bar.set_position(0);
            }
            Event::Step(step) => self.bar.set_prefix(step.to_owned()),
            Event::Progress { done, total } => self.advance(BAR, done, total),
            Event::Iteration { number, limit, rms, chi2 } => {
                let fit = format!("  iteration {number}: {} RMS, chi² {chi2:.2}", format_time(rms));
                self.advance(BAR_TO_LIMIT, number, limit);
                if self.bar.is_hidden() { self.line(&fit) } else { self.bar.set_message(fit) }
            }
        }
    }

    fn advance(&self, template: &str, done: usize, total: usize) {
        self.bar.set_length(total as u64);
        self.bar.set_position(done as u64);
        if done == 0 {
            // Until a step is done, nothing is known of the time left.
            self.bar.reset_eta();
        }
        self.draw_as(if done == 0 { SPINNER } else { template });
    }

    fn draw_as(&self, template: &str) {
        if let Some(style) = ProgressStyle::with_template(template).ok().filter(|_| !self.bar.is_hidden()) {
            self.bar.set_style(style);
            self.bar.enable_steady_tick(REDRAW);
        }
    }

    pub fn error(&self, error: &str) {
        self.line(&format!("error: {error}"));
    }

    pub fn clear(&self) {
        self.bar.finish_and_clear();
    }

    /// A closed standard error is no reason to abandon the work.
    fn line(&self, text: &str) {
        let _ = self.bar.suspend(|| writeln!(std::io::stderr(), "{text}"));
    }
}
