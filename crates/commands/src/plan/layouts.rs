//! `plan JOB`: trying the layouts of a job on its guess at the ground.

use seistomo_formats::{InputError, write};
use seistomo_input::Waters;
use seistomo_job::{Job, PlanOptions};
use seistomo_model::statistics::{median, rounded};
use seistomo_model::{GeophoneLayout, Polyline, Survey};
use seistomo_planning::{Forecast, Guess, Layouts, REHEARSALS, RayMaps, Unreached, rehearse};
use seistomo_report::pages::plan::MOST_DRAWN;
use seistomo_report::text;
use seistomo_strategy::{Cells, Steps, simulated_model};
use serde::Serialize;

use super::{Outcome, Planned};
use crate::error::Error;
use crate::explain::Blame;
use crate::progress::{Event, Observer};
use crate::scene::Scene;

/// A row of `layouts.csv`.
#[derive(Serialize)]
struct Row {
    geophones: usize,
    geophone_spacing: f64,
    shots: usize,
    band: f64,
    meets: bool,
    miss: f64,
    open: f64,
}

/// `plan.json`.
#[derive(Serialize)]
struct Facts<'a> {
    answer: &'a str,
    advice: &'a [String],
    rock_velocity: f64,
    tolerance: f64,
    chosen: Option<Row>,
    layouts: &'a [Row],
    warnings: &'a [String],
}

impl Planned {
    /// Tries each layout of the `[plan]` of `job`.
    pub fn layouts(job: &Job, observer: Observer<'_>) -> Result<Self, Error> {
        if !job.describes_ground() {
            let help = "describe a guess as [[model.layers]], with a [plan]; or give the folder of a run to add shots";
            return Err(InputError::new(job.path(), "there is no ground to plan for", help).into());
        }
        let (options, output, waters) = (job.plan()?, job.output()?, Waters::read(&job.water()?)?);
        let surface = waters.floor.clone().unwrap_or(Polyline::level(0.0));
        let guess = guess(job, &options, &surface)?;
        let forecasts = forecasts(job, &options, &guess, observer)?;
        let layouts = Layouts::new(guess, options.tolerance, forecasts);

        let drawn = layouts.ranking.iter().take(MOST_DRAWN).map(|&index| layouts.forecasts[index].survey.clone());
        let drawn: Vec<Survey> = drawn.collect();
        let all = Survey::new(drawn.iter().flat_map(|survey| (0..survey.len()).map(|pair| survey.ends(pair))));
        let model = simulated_model(&job.geology()?, &surface, waters.water, &all, Cells::OfAnInversion, &job.grid()?);
        let rays = RayMaps::new(&model.blame(job)?, job.tracer(), drawn, &|x| layouts.guess.depth(x)).blame(job)?;

        let words = text::plan::layouts(&layouts, output.style);
        let row = |forecast: &Forecast| Row::of(forecast, options.tolerance);
        let rows: Vec<Row> = layouts.forecasts.iter().map(row).collect();
        let json = write::json(&Facts {
            answer: &words.answer,
            advice: &words.advice,
            rock_velocity: options.rock_velocity,
            tolerance: options.tolerance,
            chosen: layouts.chosen().map(row),
            layouts: &rows,
            warnings: &[],
        });
        let layout = job.with_layout(layouts.best().layout).simulation_text(&words.answer);
        Ok(Self {
            files: vec![("layouts.csv", table(&rows)), ("layout.toml", layout)],
            outcome: Outcome::Layouts(layouts, rays),
            inputs: job.checksum().cloned().into_iter().chain(waters.checksum).collect(),
            text: words.text(),
            warnings: Vec::new(),
            json,
            output,
        })
    }
}

fn guess(job: &Job, options: &PlanOptions, surface: &Polyline) -> Result<Guess, InputError> {
    let length = options.layouts.iter().map(|layout| layout.length()).fold(0.0, f64::max);
    let velocity = options.rock_velocity;
    Guess::new(job.geology()?, surface.clone(), velocity, length).map_err(|unreached| {
        let (message, help) = match unreached {
            Unreached::Never { depth, fastest } => (
                format!("the ground never reaches {velocity} m/s in the {} m that rays could see", rounded(depth, 2)),
                format!("give a velocity under {} m/s, or add the rock to [[model.layers]]", rounded(fastest, 3)),
            ),
            Unreached::AtSurface(top) => (
                format!("the ground has {velocity} m/s or more from its surface, so there is no depth to find"),
                format!("give a velocity in m/s between that of the cover, {}, and that of the rock", rounded(top, 3)),
            ),
        };
        job.blame("plan.rock_velocity", message, help)
    })
}

fn forecasts(job: &Job, options: &PlanOptions, guess: &Guess, observer: Observer<'_>) -> Result<Vec<Forecast>, Error> {
    observer(Event::Stage(&format!("simulating and inverting {} layouts", options.layouts.len())));
    let tell = |done: usize, total: usize| observer(Event::Progress { done, total });
    let steps = Steps::new(&tell);
    steps.expect(options.layouts.len() * REHEARSALS as usize);
    let forecast = |&layout: &GeophoneLayout| {
        let Scene { model, survey, .. } = Scene::in_memory(&job.with_layout(layout), None, Cells::Fine)?;
        let times = job.tracer().times(&model, &survey).blame(job)?;
        let usual = median(times.iter().copied()).unwrap_or(0.0);
        if options.noise > usual {
            let message = format!("it is larger than most of the times, which are about {} s", rounded(usual, 2));
            return Err(job.blame("forward.noise", message, "give it in seconds").into());
        }
        rehearse(guess, layout, (survey, &times), model.grid(), job.tracer(), options.noise, &steps).blame(job)
    };
    options.layouts.iter().map(forecast).collect()
}

impl Row {
    fn of(forecast: &Forecast, tolerance: f64) -> Self {
        let Forecast { layout: GeophoneLayout { geophones, spacing, shots }, miss, open, .. } = *forecast;
        let (band, meets) = (forecast.band.mean(), forecast.meets(tolerance));
        Self { geophones, geophone_spacing: spacing, shots, band, meets, miss, open }
    }
}

fn table(rows: &[Row]) -> String {
    let numbers = |row: &Row| {
        [
            row.geophones as f64,
            row.geophone_spacing,
            row.shots as f64,
            row.band,
            f64::from(row.meets),
            row.miss,
            row.open,
        ]
    };
    write::numbers_csv("geophones,geophone_spacing,shots,band,meets,miss,open", rows.iter().map(numbers))
}
