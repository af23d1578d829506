//! The words for a site.

use seistomo_appraise::DepthTo;
use seistomo_model::statistics::extent;
use seistomo_site::Crossing;

use super::deliverables::tenths;
use super::{table, verdict};
use crate::format_length;
use crate::linework::depth_words;
use crate::pages::site::SitePage;

/// What `site` prints.
pub fn text(site: &SitePage) -> String {
    let rows = crossings(site);
    let crossings = if rows.len() > 1 { format!("\n{}\n", table(&rows[0], rows[1..].to_vec())) } else { String::new() };
    format!("{}\n{crossings}", answer(site))
}

/// How deep the rock is, and how well the lines agree.
pub(crate) fn answer(site: &SitePage) -> String {
    let (length, velocity) = site.style().plain_units();
    let depths = site.lines.iter().flat_map(|line| line.line.points()).filter_map(|point| point.1.depth);
    let [least, most] = <[f64; 2]>::from(extent(depths)).map(|depth| tenths(depth, length));
    let agreeing = site.crossings.iter().filter(|crossing| crossing.agrees() == Some(true)).count();
    let agreement = match site.crossings.len() {
        0 => "No lines cross, so none checks another.".into(),
        count => format!("Where lines cross, their bands agree at {agreeing} of {count} places."),
    };
    let velocity = format!("{} {}", velocity.short_number(site.velocity), velocity.0);
    format!("The depth to {velocity} is from {least} to {most} {}. {agreement}", length.0)
}

/// The headings of the table of crossings, and then its rows.
pub(crate) fn crossings(site: &SitePage) -> Vec<Vec<String>> {
    let unit = site.style().plain_units().0;
    let depth = |found: DepthTo| {
        let [depth, low, high] = depth_words(found, unit);
        format!("{depth} [{low} to {high}]")
    };
    let row = |(number, crossing): (usize, &Crossing)| {
        let place =
            |side: usize| format!("{} at {}", site.lines[crossing.lines[side]].name, tenths(crossing.x[side], unit));
        let agrees = crossing.agrees().map_or("–", |agrees| if agrees { "yes" } else { "NO" });
        let [first, second] = crossing.depths.map(depth);
        vec![number.to_string(), place(0), first, place(1), second, tenths(crossing.mis_tie(), unit), agrees.into()]
    };
    let depth = unit.label("Depth");
    let headings = ["No.", "First line", &depth, "Second line", &depth, &unit.label("Mis-tie"), "Agree"];
    [headings.map(String::from).into()].into_iter().chain((1..).zip(&site.crossings).map(row)).collect()
}

/// What the user should know of a site.
pub fn warnings(site: &SitePage) -> Vec<String> {
    let poor = site.lines.iter().filter(|line| line.summary.is_poor());
    let mut warnings: Vec<String> = poor.map(|line| verdict::poor(&line.name)).collect();
    let names = |crossing: &Crossing| crossing.lines.map(|line| &*site.lines[line].name).join(" and ");
    for crossing in site.crossings.iter().filter(|crossing| crossing.agrees() == Some(false)) {
        warnings.push(format!(
            "the bands of {} do not meet where they cross; check their coordinates, and the direction of their \
             chainages",
            names(crossing)
        ));
    }
    let differences = site.crossings.iter().filter_map(|crossing| Some((crossing, crossing.datum_difference()?.abs())));
    warnings.extend(differences.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(crossing, difference)| {
        format!(
            "the ground of {} differs by {} where they cross, so levels cannot be compared between lines and are not \
             mapped; give each line elevations on one datum",
            names(crossing),
            format_length(difference)
        )
    }));
    if site.crs.is_none() {
        warnings.push("no line names its coordinate system, so a GIS cannot place the map file; set picks.crs".into());
    }
    warnings
}
