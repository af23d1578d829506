//! How well the picks are explained.

use seistomo_model::Tomogram;
use seistomo_model::statistics::extent;

use crate::figure::WIDTH;
use crate::panel::{INK, Panel, padded};
use crate::ticks::Unit;
use crate::{Figure, format_time};

/// Of a larger survey, only some shots are drawn.
const MOST_PICKS: usize = 4000;
const BLUE: &str = "#1f5fa8";
const RED: &str = "#d62728";

/// Picks and predictions shot by shot, and under them the residuals against offset.
pub fn fit_figure(tomogram: &Tomogram) -> Figure {
    let (picks, survey) = (&tomogram.picks, &tomogram.picks.survey);
    let step = picks.len().div_ceil(MOST_PICKS);
    let mut gathers: Vec<Vec<usize>> = survey.gathers().into_iter().step_by(step).collect();
    gathers.iter_mut().for_each(|gather| gather.retain(|&pick| tomogram.used[pick]));
    let shown = || gathers.iter().flatten().copied();
    let predicted = |pick: usize| tomogram.predicted[pick].unwrap_or(0.0);

    let span = |(low, high): (f64, f64)| high - low;
    let in_hole =
        span(extent(survey.receivers().iter().map(|r| r.z))) > span(extent(survey.receivers().iter().map(|r| r.x)));
    let along = |pick: usize| if in_hole { survey.ends(pick).1.z } else { survey.ends(pick).1.x };
    let times = extent(shown().flat_map(|pick| [picks.times[pick], predicted(pick)]));
    let (length, time) =
        (Unit::length(survey.longest_offset().max(span(extent(shown().map(along))))), Unit::time(times.1));

    let mut figure = Figure::new(700.0);
    let curves =
        Panel { frame: [80.0, 36.0, WIDTH - 110.0, 350.0], x: padded(extent(shown().map(along))), y: padded(times) };
    for (index, gather) in gathers.iter().enumerate() {
        let colour = format!("#{:x}", colorous::TABLEAU10[index % 10]);
        let side = |pick: usize| survey.ends(pick).1.x.total_cmp(&survey.ends(pick).0.x);
        let branches = gather.chunk_by(|&a, &b| side(a) == side(b));
        let lines = branches.map(|branch| branch.iter().map(|&pick| curves.place(along(pick), predicted(pick))));
        figure.lines(lines, &format!(r#"fill="none" stroke="{colour}" stroke-width="1""#));
        figure.dots(gather.iter().map(|&pick| curves.place(along(pick), picks.times[pick])), &colour, 3.2);
    }
    let thinned = if step > 1 { format!(", one shot in {step}") } else { String::new() };
    let position = if in_hole { "Receiver elevation" } else { "Receiver position" };
    curves.axes(
        &mut figure,
        &format!("Picks (dots) and predictions (lines){thinned}"),
        (position, length),
        ("Time", time),
    );

    let residual = |pick: usize| tomogram.residual(pick).unwrap_or(0.0);
    let (x, y) = (extent(shown().map(|pick| survey.offset(pick))), extent(shown().map(residual).chain([0.0])));
    let panel = Panel { frame: [80.0, 475.0, WIDTH - 110.0, 170.0], x: padded(x), y: padded(y) };
    for (mispicks, colour) in [(false, BLUE), (true, RED)] {
        let chosen = shown().filter(|&pick| tomogram.is_downweighted(pick) == mispicks);
        figure.dots(chosen.map(|pick| panel.place(survey.offset(pick), residual(pick))), colour, 3.2);
    }
    figure.lines([[panel.place(panel.x.0, 0.0), panel.place(panel.x.1, 0.0)]], INK);
    let rms = tomogram.history.last().map_or(0.0, |fit| fit.rms);
    let title = format!("Residuals: {} RMS, down-weighted picks in red", format_time(rms));
    panel.axes(&mut figure, &title, ("Offset", length), ("Picked − predicted", time));
    figure
}

/// The misfit at each iteration, and beside it the trade-off curve.
pub fn convergence_figure(tomogram: &Tomogram) -> Figure {
    let mut figure = Figure::new(310.0);
    let mut curve = |left: f64, points: Vec<[f64; 2]>, from_zero: bool| {
        let range =
            |axis: usize| padded(extent(points.iter().map(|point| point[axis]).chain(from_zero.then_some(0.0))));
        let panel = Panel { frame: [left, 36.0, 385.0, 220.0], x: range(0), y: range(1) };
        let placed = || points.iter().map(|&[x, y]| panel.place(x, y));
        figure.lines([placed()], &format!(r#"fill="none" stroke="{BLUE}" stroke-width="1.5""#));
        figure.dots(placed(), BLUE, 6.0);
        panel
    };
    let history = curve(80.0, tomogram.history.iter().enumerate().map(|(i, fit)| [i as f64, fit.rms]).collect(), true);
    let trade_off = curve(575.0, tomogram.trade_off.iter().map(|point| [point.roughness, point.chi2]).collect(), false);
    history.axes(&mut figure, "Convergence", ("Iteration", Unit::NONE), ("RMS residual", Unit::time(history.y.1)));
    trade_off.axes(
        &mut figure,
        "Trade-off, with the damping used in red",
        ("Roughness", Unit::NONE),
        ("Robust χ²", Unit::NONE),
    );
    for (index, point) in tomogram.trade_off.iter().enumerate() {
        let [x, y] = trade_off.place(point.roughness, point.chi2);
        let above = if y < trade_off.frame[1] + 25.0 { 4.0 } else { -7.0 };
        let (shift, anchor) = if x > WIDTH - 100.0 { (0.0, "end") } else { (9.0, "start") };
        figure.text([x + shift, y + above], anchor, &Unit::NONE.number(point.damping));
        if 2 * index + 1 == tomogram.trade_off.len() {
            figure.dots([[x, y]], RED, 9.0);
        }
    }
    figure
}
