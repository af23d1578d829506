//! How well the picks are explained.

use seistomo_model::statistics::{extent, median, rms};
use seistomo_model::{Point, Survey, Tomogram};

use crate::colour::hex;
use crate::figure::WIDTH;
use crate::panel::{Panel, padded};
use crate::ticks::Unit;
use crate::{Chart, Figure, Mark, Quantity, Scale, Style, format_time};

/// Of a larger survey, only some picks are drawn.
pub(crate) const MOST_PICKS: usize = 6000;
const BREAK: [f64; 2] = [f64::NAN; 2];

/// The coordinate along which `stations` are spread, and its name.
pub(crate) fn along(stations: &[Point]) -> (fn(Point) -> f64, &'static str) {
    let span = |coordinate: fn(&Point) -> f64| {
        let (low, high) = extent(stations.iter().map(coordinate));
        high - low
    };
    if span(|station| station.z) > span(|station| station.x) {
        (|station| station.z, "elevation")
    } else {
        (|station| station.x, "position")
    }
}

/// The picks of a gather, in runs of one phase on one side of the shot.
pub(crate) fn branches<'a>(survey: &'a Survey, gather: &'a [usize]) -> impl Iterator<Item = &'a [usize]> {
    let side = |pick: usize| (survey.ends(pick).1.x > survey.ends(pick).0.x, survey.phase(pick));
    // No line is drawn across a stretch with no picks.
    let gap = move |a: usize, b: usize| survey.ends(a).1.distance(survey.ends(b).1);
    let usual = median(gather.windows(2).map(|pair| gap(pair[0], pair[1]))).unwrap_or(0.0);
    let reach = extent(gather.iter().map(|&pick| survey.offset(pick))).1;
    gather.chunk_by(move |&a, &b| side(a) == side(b) && gap(a, b) <= (5.0 * usual).max(0.05 * reach))
}

/// The used picks of each shot, or of one shot in so many.
fn some_gathers(tomogram: &Tomogram) -> (Vec<Vec<usize>>, String) {
    let step = tomogram.picks.len().div_ceil(MOST_PICKS);
    let mut gathers: Vec<Vec<usize>> = tomogram.picks.survey.gathers().into_iter().step_by(step).collect();
    gathers.iter_mut().for_each(|gather| gather.retain(|&pick| tomogram.used[pick]));
    (gathers, if step > 1 { format!(", one shot in {step}") } else { String::new() })
}

/// Picks and predictions shot by shot, and under them the residuals against offset.
pub fn fit_figure(tomogram: &Tomogram, style: Style) -> Figure {
    let (picks, survey) = (&tomogram.picks, &tomogram.picks.survey);
    let ((gathers, thinned), (position, name), reduction) =
        (some_gathers(tomogram), along(survey.receivers()), style.reduction(picks));
    let point = |pick: usize, time: f64| {
        [position(survey.ends(pick).1), time - reduction.map_or(0.0, |v| survey.offset(pick) / v)]
    };
    let mut curves = Chart::of_times(
        format!("Picks (dots) and predictions (lines){thinned}"),
        &format!("Receiver {name}"),
        reduction,
    );
    for (index, gather) in gathers.iter().enumerate() {
        let predicted = |&pick: &usize| point(pick, tomogram.predicted[pick].unwrap_or(f64::NAN));
        curves.add(
            "",
            Mark::Line,
            index,
            branches(survey, gather).flat_map(|branch| branch.iter().map(predicted).chain([BREAK])),
        );
        curves.add("", Mark::Dots, index, gather.iter().map(|&pick| point(pick, picks.times[pick])));
    }

    let title = format!("Residuals: {} RMS", format_time(tomogram.history.last().map_or(0.0, |fit| fit.rms)));
    let mut residuals = Chart::new(title, ("Offset", Quantity::Length), ("Picked − predicted", Quantity::Time));
    let kind = |pick: usize| if tomogram.is_downweighted(pick) { 2 } else { usize::from(survey.is_reflection(pick)) };
    for (index, (label, colour)) in
        [("First arrivals", 0), ("Reflections", 4), ("Down-weighted", Chart::RED)].into_iter().enumerate()
    {
        let chosen = gathers.iter().flatten().filter(|&&pick| kind(pick) == index);
        residuals.add(
            label,
            Mark::Dots,
            colour,
            chosen.filter_map(|&pick| Some([survey.offset(pick), tomogram.residual(pick)?])),
        );
    }
    residuals.add(
        "",
        Mark::Line,
        Chart::BLACK,
        [[0.0, 0.0], [extent(gathers.iter().flatten().map(|&pick| survey.offset(pick))).1, 0.0]],
    );
    Figure::tile([curves.styled(style).draw(1, 350.0), residuals.styled(style).draw(1, 170.0)])
}

/// Each residual by its shot and its geophone, and the RMS of each shot and of each geophone.
pub fn residual_figure(tomogram: &Tomogram, style: Style) -> Figure {
    let (survey, (gathers, thinned)) = (&tomogram.picks.survey, some_gathers(tomogram));
    let (shots, receivers) = (along(survey.shots()), along(survey.receivers()));
    let residual = |pick: usize| tomogram.residual(pick).unwrap_or(0.0);
    let shown = || gathers.iter().flatten().copied();
    let datum = |pick: usize| [receivers.0(survey.ends(pick).1), shots.0(survey.ends(pick).0)];
    let range = |axis: usize| padded(extent(shown().map(|pick| datum(pick)[axis])));
    let panel = Panel { frame: [80.0, 36.0, WIDTH - 190.0, 300.0], x: range(0), y: range(1) };
    let scale =
        Scale::diverging("Picked − predicted", Unit::time(rms(shown().map(residual))), shown().map(residual), 1e-15);
    let mut map = Figure::new(WIDTH, 392.0);
    map.add(format_args!(r##"<rect x="80" y="36" width="{}" height="300" fill="#ccc"/>"##, panel.frame[2]));
    const SHADES: f64 = 10.0;
    let shade = |pick: usize| (residual(pick) / scale.range.1 * SHADES).round().clamp(-SHADES, SHADES) as i32;
    let size = (panel.frame[2] / survey.receivers().len() as f64).min(300.0 / gathers.len() as f64).clamp(3.5, 12.0);
    for step in -SHADES as i32..=SHADES as i32 {
        let colour = hex(scale.colour(f64::from(step) / SHADES * scale.range.1));
        let points = shown().filter(|&pick| shade(pick) == step).map(datum).map(|[x, y]| panel.place(x, y));
        map.dots(points, &colour, size);
    }
    let unit = style.length(panel.x.1 - panel.x.0);
    let names = [format!("Receiver {}", receivers.1), format!("Shot {}", shots.1)];
    panel.axes(&mut map, &format!("Residuals by shot and receiver{thinned}"), (&names[0], unit), (&names[1], unit));
    scale.bar(&mut map, [WIDTH - 92.0, 36.0], 300.0);

    let by_station = |name: &str,
                      axis: &str,
                      stations: &[Point],
                      position: fn(Point) -> f64,
                      station: fn(&Survey, usize) -> usize| {
        let mut groups = vec![Vec::new(); stations.len()];
        tomogram.used_picks().into_iter().for_each(|pick| groups[station(survey, pick)].push(residual(pick)));
        let mut chart =
            Chart::new(format!("Residuals of each {name}"), (axis, Quantity::Length), ("Residual", Quantity::Time));
        let each = || {
            stations
                .iter()
                .zip(&groups)
                .filter(|entry| !entry.1.is_empty())
                .step_by(stations.len().div_ceil(MOST_PICKS))
        };
        chart.add("RMS", Mark::Dots, 0, each().map(|(&at, group)| [position(at), rms(group.iter().copied())]));
        chart.add(
            "Median",
            Mark::Dots,
            1,
            each().filter_map(|(&at, group)| Some([position(at), median(group.iter().copied())?])),
        );
        chart.styled(style).draw(2, 160.0)
    };
    let shots = by_station("shot", &names[1], survey.shots(), shots.0, Survey::shot_of);
    Figure::tile([map, shots, by_station("receiver", &names[0], survey.receivers(), receivers.0, Survey::receiver_of)])
}

/// The differences between reciprocal picks; `None` if there are none.
pub fn reciprocal_figure(tomogram: &Tomogram, style: Style) -> Option<Figure> {
    let (picks, survey) = (&tomogram.picks, &tomogram.picks.survey);
    let mut pairs = survey.reciprocal_pairs();
    pairs.retain(|&(there, back)| tomogram.used[there] && tomogram.used[back]);
    let difference = |&(there, back): &(usize, usize)| picks.times[there] - picks.times[back];
    let usual = format_time(median(pairs.iter().map(|pair| difference(pair).abs()))?);
    let title = format!("Reciprocal errors: {} pairs, median {usual}", pairs.len());
    let mut chart = Chart::new(title, ("Offset", Quantity::Length), ("Forward − reverse", Quantity::Time));
    let some = pairs.iter().step_by(pairs.len().div_ceil(MOST_PICKS));
    chart.add("", Mark::Dots, 0, some.map(|pair| [survey.offset(pair.0), difference(pair)]));
    chart.add("", Mark::Line, Chart::BLACK, [[0.0, 0.0], [survey.longest_offset(), 0.0]]);
    Some(chart.styled(style).draw(1, 170.0))
}

/// The misfit at each iteration, and beside it the trade-off curve.
pub fn convergence_figure(tomogram: &Tomogram) -> Figure {
    let mut history = Chart::new("Convergence", ("Iteration", Quantity::Number), ("RMS residual", Quantity::Time));
    let mut trade_off =
        Chart::new("Trade-off, with each damping", ("Roughness", Quantity::Number), ("Robust χ²", Quantity::Number));
    let curve = || tomogram.trade_off.iter().map(|point| [point.roughness, point.chi2]);
    for mark in [Mark::Line, Mark::Dots] {
        history.add(
            "",
            mark,
            0,
            tomogram.history.iter().enumerate().map(|(iteration, fit)| [iteration as f64, fit.rms]),
        );
        trade_off.add("", mark, 0, curve());
    }
    history.add("", Mark::Line, 0, [[0.0, 0.0]]);
    trade_off.add("Used", Mark::Dots, Chart::RED, curve().nth(tomogram.trade_off.len() / 2));
    curve().zip(&tomogram.trade_off).for_each(|(at, point)| trade_off.note(at, Unit::NONE.number(point.damping)));
    Figure::tile([history.draw(2, 220.0), trade_off.draw(2, 220.0)])
}
