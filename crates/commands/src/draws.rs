//! The draws of a result, for those who ask for some.

use std::path::Path;

use seistomo_formats::InputError;
use seistomo_model::{Draws, Tomogram};

/// The draws of `tomogram`. If it has none, the error is that of the `asker`.
pub(crate) fn draws_of<'a>(tomogram: &'a Tomogram, asker: &Path) -> Result<&'a Draws, InputError> {
    let (message, help) = if tomogram.history.is_empty() {
        ("a coverage has no draws, since nothing was inverted", "simulate picks, and invert those")
    } else {
        (
            "this result has no draws of its posterior: an earlier release stored it, or its problem is singular",
            "invert its picks again, as `seistomo run` does with the job.toml beside it",
        )
    };
    tomogram.draws.as_ref().ok_or_else(|| InputError::new(asker, message, help))
}

/// The velocity of each cell in each of the first `count` draws, which the `argument` of this name asks for.
pub fn first_draws(tomogram: &Tomogram, count: usize, argument: &str) -> Result<Vec<Vec<f64>>, InputError> {
    let draws = draws_of(tomogram, argument.as_ref())?;
    let stored = draws.all().len();
    if !(1..=stored).contains(&count) {
        let message = format!("{count} draws were asked for, and the result holds {stored}");
        return Err(InputError::new(argument, message, format!("give a number from 1 to {stored}")));
    }
    Ok((0..count).map(|number| draws.velocities(number, &tomogram.model)).collect())
}
