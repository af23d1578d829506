//! Why a call failed.

use seistomo_formats::InputError;

/// Why a job failed. Its text names the file, the line and the remedy.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct Error(seistomo_commands::Error);

impl Error {
    /// Whether the fault is in the job or its input, and not in the machine.
    pub fn is_bad_input(&self) -> bool {
        self.0.is_bad_input()
    }

    /// Not `From`, which would make the internal types public.
    pub(crate) fn of(error: impl Into<seistomo_commands::Error>) -> Self {
        Self(error.into())
    }

    /// A fault of the argument with this `name`.
    pub(crate) fn argument(name: &str, message: impl Into<String>, help: &str) -> Self {
        Self::of(InputError::new(name, message, help))
    }
}
