//! An appraisal's part of the report.

use std::collections::HashMap;

use seistomo_report::{Block, Entry, Figure, Scale, Sections, Viewer, format_length};

use super::{Appraisal, Appraised, RECOVERED, Test};

impl Appraised {
    pub fn figures(&self, sections: &Sections<'_>) -> Vec<(&'static str, Figure)> {
        let change = Scale::signed("Change", "%", [10.0].into_iter());
        let test = |test: &Test| {
            let values = |part: &str| self.stored.field(&format!("{}_{part}", test.name));
            let (given, found, score) = (values("input")?, values("output")?, values("score")?);
            let (map, size) =
                (sections.map(), format!("{} by {}", format_length(test.width), format_length(test.height)));
            let mut figure = map.paint(&change, |cell| Some(found[cell]));
            map.mask(&mut figure, |cell| score[cell] >= RECOVERED);
            map.outline(&mut figure, given);
            Some(map.finish(
                figure,
                &format!("Recovered {}: {size}", test.kind),
                None,
                "Lines: the pattern put in. Faded: not recovered.",
            ))
        };
        let tests =
            |kind: &str| Figure::tile(self.summary.tests.iter().filter(|each| each.kind == kind).filter_map(test));
        let own = |name: &str, title: &str, quantity: &'static str, unit: &'static str| {
            let values = self.stored.field(name)?;
            Some(sections.masked(title, &Scale::from_zero(quantity, unit, sections.where_sampled(values)), values))
        };
        let linear = [
            own("resolution", "Resolution", "Resolution", ""),
            own("deviation", "Posterior standard deviation", "Deviation", "%"),
        ];
        let mut figures = vec![
            ("checkerboard", tests("checkerboard")),
            ("spikes", tests("spikes")),
            ("resolution", Figure::tile(linear.into_iter().flatten())),
        ];
        if let Some((mean, spread)) =
            self.stored.field("ensemble_mean").zip(own("ensemble_spread", "Ensemble spread", "Spread", "%"))
        {
            figures.push((
                "ensemble",
                Figure::tile([sections.masked("Ensemble mean", sections.velocity_scale(), mean), spread]),
            ));
        }
        figures
    }

    /// The heading, the summary, and the figures, which are taken from `svgs`.
    pub fn blocks(&self, svgs: &mut HashMap<&'static str, String>) -> Vec<Block> {
        let rows = self.summary.rows().map(|row| row.into_iter().map(Entry::from).collect());
        let mut blocks = vec![
            Block::Heading("Appraisal".into()),
            Block::Text(
                self.summary.sentences()
                    + " These take the rays and the smoothing as right, so the true error can be larger.",
            ),
            Block::Table([Appraisal::HEADINGS.map(Entry::from).to_vec()].into_iter().chain(rows).collect()),
            Block::Warnings(self.summary.warnings.clone()),
        ];
        blocks.extend(
            ["checkerboard", "spikes", "resolution", "ensemble"]
                .iter()
                .filter_map(|name| svgs.remove(name))
                .map(Block::Figure),
        );
        blocks
    }

    pub fn show_in(&self, viewer: &mut Viewer) {
        for (name, label) in [("deviation", "posterior deviation"), ("ensemble_spread", "ensemble spread")] {
            self.stored.field(name).into_iter().for_each(|values| viewer.add(label, "%", values));
        }
    }
}
