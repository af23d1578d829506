//! The figures and the words of a section that has S waves beside its P waves.

use seistomo_appraise::water_table;
use seistomo_formats::ShearFit;
use seistomo_model::statistics::{median, rounded};
use seistomo_model::{Estimated, Tomogram};

use crate::field::Doubt;
use crate::linework::at_depths;
use crate::map::Plot;
use crate::maps::Maps;
use crate::{Figure, Scale, Style, fit_figure, format_time};

/// Their names, in the order of the page.
pub(crate) const FIGURES: [&str; 5] = ["shear", "vp_vs", "poisson", "vp_vs_interval", "shear_picks"];

/// A sentence on `fit`.
pub(crate) fn words(ShearFit { picks, shares_structure, summary }: &ShearFit) -> String {
    let structure = if *shares_structure { "the structure of the P section" } else { "a structure of their own" };
    let (rms, chi2) = (format_time(summary.rms), summary.chi2);
    format!("{picks} S picks are fitted to {rms} RMS (chi² {chi2:.2}), with {structure}: {}.", summary.verdict)
}

impl Maps<'_> {
    /// The [`FIGURES`] that it has, which are marked if the S section `is_poor`.
    pub fn shear(&self, is_poor: bool) -> Vec<(&'static str, Figure)> {
        let (tomogram, style) = (self.section.tomogram, self.section.style);
        let Some((shear, vp_vs)) = tomogram.shear.as_deref().zip(tomogram.vp_vs()) else { return Vec::new() };
        let half_widths = vp_vs.interval.as_ref().map(|interval| interval.half_widths());
        let width = |half_widths: Vec<f64>| {
            let scale = Scale::from_zero("Half-width", "%", self.where_both(&half_widths).into_iter());
            self.of_both(&scale, &half_widths).finish("Width of the 90 % interval of Vp/Vs", "")
        };
        let figures = [
            Some(self.shear_velocity(shear)),
            Some(self.ratio("Vp/Vs", &vp_vs, &water_table(tomogram).unwrap_or_default())),
            Some(self.ratio("Poisson's ratio", &vp_vs.poisson(), &[])),
            half_widths.map(width),
            Some(fit_figure(shear, style)),
        ];
        FIGURES
            .into_iter()
            .zip(figures)
            .filter_map(|(name, figure)| Some((name, figure?.marked_poor(is_poor && !self.section.is_poor))))
            .collect()
    }

    fn shear_velocity(&self, shear: &Tomogram) -> Figure {
        let (grid, style) = (shear.model.grid(), Style { velocity_range: None, ..self.section.style });
        let velocities = shear.coverage.cells_with_rays().map(|cell| 1.0 / shear.model.slowness()[cell]);
        let mut plot =
            self.map.velocity(&Scale::velocity(velocities, style, self.section.window.size()[0]), &shear.model);
        plot.veil(&Doubt::new(
            grid,
            &shear.coverage,
            shear.interval.as_ref(),
            shear.draws.is_some(),
            style.fade_beyond,
        ));
        plot.stations(&shear.used_survey().0);
        plot.finish("S velocity", "")
    }

    /// Whether the rays of both waves sample each cell.
    fn has_both(&self) -> Vec<bool> {
        let (grid, depths) = (self.section.tomogram.model.grid(), self.section.tomogram.depths_of_both_waves());
        (0..grid.cells()).map(|cell| grid.centre_depth(cell % grid.rows()) < depths[cell / grid.rows()]).collect()
    }

    fn where_both(&self, values: &[f64]) -> Vec<f64> {
        values.iter().zip(self.has_both()).filter(|cell| cell.1).map(|cell| *cell.0).collect()
    }

    /// The `values`, faded where either wave has no rays.
    fn of_both(&self, scale: &Scale, values: &[f64]) -> Plot<'_> {
        let (mut plot, has_both) = (self.map.cells(scale, |cell| values[cell]), self.has_both());
        plot.veil_cells("Beyond the rays of P or of S", |cell| has_both[cell]);
        plot.stations(&self.section.used);
        plot
    }

    /// The map of a `ratio`, with any depths of the water table in `wet`.
    fn ratio(&self, name: &'static str, ratio: &Estimated, wet: &[[Option<f64>; 3]]) -> Figure {
        let grid = self.section.tomogram.model.grid();
        let mut plot = self.of_both(&Scale::ratio(name, &self.where_both(&ratio.values)), &ratio.values);
        let line = |which: usize| at_depths(grid, wet.iter().map(|depths| depths[which]));
        plot.water_table(&line(0), &[line(1), line(2)].concat());
        let widths = ratio.interval.iter().flat_map(|own| own.low.iter().zip(&own.high));
        let half_widths: Vec<f64> = widths.map(|(low, high)| 0.5 * (high - low)).collect();
        let note =
            median(self.where_both(&half_widths)).map(|half| format!("Typically known to ±{}.", rounded(half, 2)));
        plot.finish(name, &note.unwrap_or_default())
    }
}
