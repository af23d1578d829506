//! The words and the tables of a plan.

use seistomo_model::GeophoneLayout;
use seistomo_model::statistics::rounded;
use seistomo_planning::{Forecast, Layouts, NextShots, Obstacle};

use crate::Style;

/// A plan as people read it.
pub struct Words {
    /// The answer, in one sentence.
    pub answer: String,
    /// What else the crew should know.
    pub advice: Vec<String>,
    /// A table of what was weighed or chosen, whose first row holds the headings.
    pub rows: Vec<Vec<String>>,
}

impl Words {
    /// What the command prints.
    pub fn text(&self) -> String {
        let advice: String = self.advice.iter().map(|sentence| format!("{sentence}\n")).collect();
        format!("{}\n{}\n{advice}", super::table(&self.rows[0], self.rows[1..].iter().cloned()), self.answer)
    }
}

/// A length that is only foreseen, to two digits, with its unit.
fn about(metres: f64, style: Style) -> String {
    let unit = style.length(metres);
    format!("{} {}", rounded(metres / unit.1, 2), unit.0)
}

/// A position as it would be read off a tape, to a hundredth of its unit and without it.
pub(crate) fn position(metres: f64, style: Style) -> String {
    ((100.0 * metres / style.plain_units().0.1).round() / 100.0 + 0.0).to_string()
}

fn place(metres: f64, style: Style) -> String {
    format!("{} {}", position(metres, style), style.plain_units().0.0)
}

pub(crate) fn velocity(velocity: f64, style: Style) -> String {
    let unit = style.plain_units().1;
    format!("{} {}", unit.short_number(velocity), unit.0)
}

/// What a `layout` is called.
pub fn name(GeophoneLayout { geophones, spacing, shots }: GeophoneLayout, style: Style) -> String {
    format!("{geophones} geophones {} apart, {shots} shots", style.format_length(spacing))
}

/// The words for `layouts`.
pub fn layouts(layouts: &Layouts, style: Style) -> Words {
    let (best, tolerance) = (layouts.best(), style.format_length(layouts.tolerance));
    let (rock, band) = (velocity(layouts.guess.velocity, style), style.format_length(best.band.mean()));
    let (answer, advice) = match layouts.chosen() {
        Some(chosen) => (
            format!(
                "The cheapest that will do is {}: it gives the depth to {rock} within ±{band}, where ±{tolerance} is asked.",
                name(chosen.layout, style)
            ),
            Vec::new(),
        ),
        None => {
            let reasons = layouts.obstacles.iter().map(|&found| obstacle(found, style));
            let unexplained = layouts.obstacles.is_empty().then(|| {
                if best.is_closed() {
                    "The rock shows, but first arrivals with this noise fix its depth no better. More shots and closer \
                     geophones help a little, and a borehole most."
                } else {
                    "Too few rays reach the rock. Try a longer spread."
                }
                .to_owned()
            });
            let nearest = format!("{}, with {}", name(best.layout, style), shortfall(best, layouts.tolerance, style));
            (
                format!("No layout gives the depth to {rock} within ±{tolerance}. The nearest is {nearest}."),
                reasons.chain(unexplained).collect(),
            )
        }
    };
    let row = |forecast: &Forecast| {
        let GeophoneLayout { geophones, spacing, shots } = forecast.layout;
        let (band, miss) = (format!("±{}", style.format_length(forecast.band.mean())), about(forecast.miss, style));
        let verdict = match forecast {
            _ if forecast.meets(layouts.tolerance) => "yes",
            _ if !forecast.is_closed() => "no: the band has no lower limit",
            _ if forecast.band.mean() > layouts.tolerance => "no",
            _ => "no: the depth is wrong",
        };
        vec![geophones.to_string(), style.format_length(spacing), shots.to_string(), band, miss, verdict.into()]
    };
    let headings = ["Geophones", "Spacing", "Shots", "Band", "Off the guess by", "Will do"].map(String::from).to_vec();
    Words { answer, advice, rows: [headings].into_iter().chain(layouts.forecasts.iter().map(row)).collect() }
}

/// How a `forecast` fails the `tolerance`.
fn shortfall(forecast: &Forecast, tolerance: f64, style: Style) -> String {
    if !forecast.is_closed() {
        return format!("a band that has no lower limit under {:.0} % of the line", 100.0 * forecast.open);
    }
    let wrong =
        (forecast.miss > tolerance).then(|| format!(" around a depth that is {} off", about(forecast.miss, style)));
    format!("±{}{}", style.format_length(forecast.band.mean()), wrong.unwrap_or_default())
}

fn obstacle(obstacle: Obstacle, style: Style) -> String {
    const DRILL: &str = "No layout mends that; drill, and give the depth as known.depths.";
    match obstacle {
        Obstacle::ShortSpread { length, crossover, needed } => format!(
            "The spread is too short: the rock's wave is first only beyond {}, and the longest offset is {}. Lay out \
             {} or more, or shoot off the ends.",
            about(crossover, style),
            style.format_length(length),
            about(needed, style)
        ),
        Obstacle::ThinLayer(index) => format!(
            "Layer {} is a hidden layer: it is too thin to give first arrivals, so the rock seems too shallow. {DRILL}",
            index + 1
        ),
        Obstacle::SlowLayer(index) => format!(
            "Layer {} is a hidden layer: it is slower than the ground above it, so the rock seems too deep. {DRILL}",
            index + 1
        ),
        Obstacle::LittleContrast(ratio) => format!(
            "There is too little contrast: velocity rises by only {:.0} % across the top of the rock, so a small doubt \
             about velocity is a large one about depth. Choose a plan.rock_velocity within a sharper rise, or drill.",
            100.0 * (ratio - 1.0)
        ),
    }
}

/// The words for the `next` shots.
pub fn shots(next: &NextShots, style: Style) -> Words {
    let (now, [left, right]) = (next.now.mean(), next.stretch.map(|x| position(x, style)));
    let places: Vec<String> = next.shots.iter().map(|shot| position(shot.at.x, style)).collect();
    let unit = style.plain_units().0;
    let (places, rock) = (format!("x = {} {}", places.join(", "), unit.0), velocity(next.velocity, style));
    let band = format!("the band of the depth to {rock}, from x = {left} to {right} {},", unit.0);
    let answer = if next.gains_little() {
        let (now, gain) = (about(now, style), 100.0 * (1.0 - next.band() / now));
        format!("More shots would gain little: {band} is ±{now}, and shooting at {places} takes {gain:.0} % off it.")
    } else {
        let [before, after] = [now, next.band()].map(|band| style.format_length(band));
        format!("Shoot at {places}: {band} narrows from ±{before} to ±{after}.")
    };
    let on_line = (next.keeps_to_line && !next.gains_little()).then(|| {
        "Shots off the ends are passed over. They promise little more, and their gain is less sure.".to_owned()
    });
    let hole = next.better_borehole().map(|hole| {
        let (x, gain) = (place(hole.x, style), 100.0 * (1.0 - hole.band.mean() / now));
        format!(
            "A borehole would gain more: one at x = {x} takes {gain:.0} % off the band. Give its depth as known.depths."
        )
    });
    let open = (!next.is_closed()).then(|| {
        format!(
            "Under {:.0} % of the stretch the band has no lower limit, since few rays reach the rock. Only longer \
             offsets close it, and they often gain far more than can be foreseen: shoot off both ends.",
            100.0 * next.open
        )
    });

    let mut rows = vec![vec!["Shot".into(), unit.label("x"), unit.label("z"), "Band".into(), "Gain".into()]];
    let mut before = now;
    for (index, shot) in next.shots.iter().enumerate() {
        let (band, [x, z]) = (shot.band.mean(), [shot.at.x, shot.at.z].map(|value| position(value, style)));
        let gain = format!("{:.0} %", 100.0 * (1.0 - band / before));
        rows.push(vec![(index + 1).to_string(), x, z, format!("±{}", style.format_length(band)), gain]);
        before = band;
    }
    Words { answer, advice: [hole, open, on_line].into_iter().flatten().collect(), rows }
}

/// The warning that these `places` were left out.
pub fn repeated(places: &[f64]) -> String {
    let places: Vec<String> = places.iter().map(f64::to_string).collect();
    format!("there is a shot at x = {} m already, so none is planned there", places.join(", "))
}
