//! What a reader asks first after whether it fits: how deep the rock is, how it ties, how much there is, and which
//! shots are suspect.

use std::path::Path;

use seistomo_appraise::ambiguous_column;
use seistomo_formats::{Summary, SuspectShot, line_word};
use seistomo_model::statistics::{extent, round_step, rounded};
use seistomo_site::{Quantity, round_places};

use crate::linework::depth_words;
use crate::text::deliverables::{area, cautions, hole_headings, hole_row, tenths};
use crate::ticks::Unit;
use crate::{Block, Entry, Section, Style};

/// The table of depths has about this many places, which fit across a page.
const PLACES: f64 = 10.0;

/// The depth to rock at round places along the line, and the means to ask for any other.
pub(super) fn depths(section: &Section<'_>) -> Vec<Block> {
    let mut blocks = vec![Block::Heading("How deep is the rock?".into())];
    let Some(rock) = &section.rock else {
        let why = "No depth is given, since the section shows no rock under a slower cover, or has no intervals. \
                   Set output.rock_velocity for the depth to a velocity of your choice.";
        blocks.push(Block::Text(why.into()));
        return blocks;
    };
    let grid = section.tomogram.model.grid();
    let unit = section.style.length(grid.edges()[grid.columns()] - grid.edges()[0]);
    let (left, right) = extent(section.used.stations().iter().map(|station| station.x / unit.1));
    let step = round_step((right - left).max(grid.usual_width() / unit.1) / PLACES);
    let places = round_places((left, right), step);

    let mut rows =
        [unit.label("At x"), unit.label("Depth"), "At least".into(), "At most".into()].map(|name| vec![name]);
    for x in places {
        let [depth, least, most] = depth_words(rock.depths[grid.column_at(x * unit.1)], unit);
        rows.iter_mut().zip([rounded(x, 10).to_string(), depth, least, most]).for_each(|(row, word)| row.push(word));
    }
    let velocity = section.style.plain_units().1;
    blocks.extend([
        Block::Text(format!(
            "Rock is taken to begin at {} {}; output.rock_velocity changes that. The limits are those of the 90 % \
             interval. A depth in brackets is below the rays there, and a dash is deeper than the section shows. \
             The layers command takes every layer to be uniform, with none hidden. The section does so only where the \
             branches of the picks are straight, and elsewhere has the rock deeper, under gradients and ramps.",
            velocity.short_number(rock.velocity),
            velocity.0
        )),
        Block::rows(rows),
        Block::Probe(unit.0),
    ]);
    blocks.extend(ambiguous_column(section.tomogram, rock.velocity, &rock.depths).map(|column| {
        Block::Text(format!(
            "The picks cannot choose between a jump, a ramp and a hidden layer, and the depth from a borehole would \
             settle it: drill at x = {} {}, where the band is widest, and give that depth as known.depths.",
            rounded(grid.middle(column) / unit.1, 4),
            unit.0
        ))
    }));
    blocks
}

/// How the boreholes in a `summary` tie to its section.
pub(super) fn boreholes(summary: &Summary, style: Style) -> Vec<Block> {
    if summary.boreholes.is_empty() {
        return Vec::new();
    }
    let unit = style.plain_units().1;
    let agreed = summary.drilled_rock.map(|rock| {
        let [velocity, low, high] =
            [rock.velocity, rock.velocity_low, rock.velocity_high].map(|value| unit.short_number(value));
        format!(
            "The drillers met rock at {velocity} {} ({low} to {high}, 90 %). Across a jump that range is wide and \
             matters little, since all of it lies at one depth. ",
            unit.0
        )
    });
    let about = agreed.unwrap_or_default() + "A mis-tie is the section's depth less the hole's.";
    let rows = [hole_headings(style)].into_iter().chain(summary.boreholes.iter().map(|hole| hole_row(hole, style)));
    vec![Block::Heading("Do the boreholes agree?".into()), Block::Text(about), Block::rows(rows)]
}

/// The `figure` of a section's classes, and the area of each above any formation level.
pub(super) fn quantities(section: &Section<'_>, figure: Option<String>) -> Vec<Block> {
    let (annotations, style) = (section.annotations, section.style);
    let mut blocks = Vec::from_iter(figure.map(Block::Figure));
    if let Some((quantities, level)) = section.quantities.as_ref().zip(annotations.formation_level) {
        let unit = style.plain_units().0;
        let rows = annotations.classes.iter().zip(&quantities.classes).map(|(class, &quantity)| {
            vec![
                class.name.clone(),
                area(quantity, style),
                area(Quantity { area: quantity.below_rays, range: None, ..quantity }, style),
            ]
        });
        let headings = ["Class", "Area (90 % range)", "Of that, below the rays"].map(String::from).into();
        blocks.extend([
            Block::Text(format!(
                "These are the areas above the formation level, {} {}, from the first geophone to the last. Times the \
                 width of a cut, they are its volumes. A range holds 90 % of the draws, but on unfamiliar ground it \
                 has held the true area only two times in three.",
                tenths(level, unit),
                unit.0
            )),
            Block::rows([headings].into_iter().chain(rows)),
            Block::Warnings(cautions(quantities, level)),
        ]);
    }
    let heading = (!blocks.is_empty()).then(|| Block::Heading("How much is there of each class?".into()));
    heading.into_iter().chain(blocks).collect()
}

/// The suspect `shots`, each with a link to its gather if the folder `has_gathers`.
pub(super) fn suspects(shots: &[SuspectShot], has_gathers: bool, style: Style) -> [Block; 2] {
    let Unit(symbol, size) = style.plain_units().0;
    let row = |shot: &SuspectShot| {
        let path = Path::new(&shot.file);
        let text = match shot.line {
            Some(line) => format!("{}, {} {line}", file_name(path), line_word(path)),
            None => shot.file.clone(),
        };
        let link = shot.gather.filter(|_| has_gathers).map(|number| format!("picks.html#shot-{number}"));
        let place = format!("x = {} {symbol}, z = {} {symbol}", rounded(shot.x / size, 6), rounded(shot.z / size, 5));
        vec![Entry { text, link }, place.into(), shot.reasons.join("; ").into()]
    };
    let headings = ["File", "Position", "Why"].map(Entry::from).into();
    let answer = match shots {
        [] => Block::Text("No shot stands out from the others.".into()),
        shots => Block::Table([headings].into_iter().chain(shots.iter().map(row)).collect()),
    };
    [Block::Heading("Which shots are suspect?".into()), answer]
}

pub(super) fn file_name(path: impl AsRef<Path>) -> String {
    path.as_ref().file_name().unwrap_or_default().to_string_lossy().into_owned()
}
