//! What the title block of a sheet says.

use seistomo_model::statistics::rounded;

use super::{Paper, Sheet};
use crate::text::deliverables::{area, tenths};
use crate::{Section, format_time};

impl Sheet<'_> {
    /// The user's boxes, and then those of every sheet, for these `scales` across and up.
    pub(super) fn boxes(&self, paper: Paper, scales: [f64; 2]) -> Vec<[String; 2]> {
        let Section { tomogram, annotations, used, .. } = self.section;
        let scales = match scales {
            [across, up] if across == up => format!("1:{across}"),
            [across, up] => format!("1:{across} horizontal, 1:{} vertical", rounded(up, 4)),
        };
        let fit = tomogram.history.last().map(|fit| format!("{} picks, {} RMS", used.len(), format_time(fit.rms)));
        let judged = format!("Fit: {}", self.verdict);
        let own = [
            ("Scale", scales),
            ("Paper", format!("{}; print at 100 %", paper.name)),
            ("Data", self.source.to_owned()),
            (if self.verdict.is_empty() { "Fit" } else { &judged }, fit.unwrap_or("Nothing was inverted".into())),
            ("Made with", format!("seistomo {}", env!("CARGO_PKG_VERSION"))),
        ];
        let own = own.into_iter().filter(|(_, text)| !text.is_empty()).map(|(heading, text)| [heading.into(), text]);
        annotations.title_block.iter().cloned().chain(own).collect()
    }

    /// The boxes of a long section: its quantities, and the places of its ends.
    pub(super) fn further_boxes(&self) -> Vec<[String; 2]> {
        let Section { annotations, quantities, style, window, tomogram, .. } = self.section;
        let (unit, mut boxes) = (style.plain_units().0, Vec::new());
        if let Some((quantities, level)) = quantities.as_ref().zip(annotations.formation_level) {
            let heading = |name: &str| format!("{name} above {} {} (90 %)", tenths(level, unit), unit.0);
            let classes = annotations.classes.iter().zip(&quantities.classes);
            boxes.extend(classes.map(|(class, &quantity)| [heading(&class.name), area(quantity, *style)]));
        }
        if let Some(placement) = self.placement {
            let (first, last) = self.section.used.stretch();
            let (left, right) = window.distances_in(tomogram.model.grid());
            for x in [first, last].map(|x| x.clamp(left, right)) {
                let [easting, northing] = placement.coordinates(x);
                boxes.push([format!("Chainage {}", tenths(x, unit)), format!("E {easting:.1}, N {northing:.1}")]);
            }
            boxes.extend(placement.crs.map(|crs| ["Coordinates".into(), crs.to_string()]));
        }
        boxes
    }
}
