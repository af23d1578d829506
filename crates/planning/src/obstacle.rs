//! What in a guess at the ground keeps a spread from finding its rock, by the closed forms of level layers.

use seistomo_layered::{Layers, SPREAD_PER_CROSSOVER, Visibility};

use crate::band::mean;
use crate::guess::{Guess, places};

/// The cover is cut into this many uniform layers, which gives the crossover distance of a gradient to about 1 %.
/// Its error falls only as the root of their number.
const SLICES: u32 = 2500;
/// The contrast at the top of the rock is taken from this fraction of its depth above it to as far below.
const ACROSS: f64 = 0.25;
/// The least ratio of velocities for which the manuals of refraction expect a clear break between two branches.
const CLEAR_CONTRAST: f64 = 1.5;

/// Why the depth to rock is hard to find. Lengths are in metres.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Obstacle {
    /// The rock's wave is first too far out, or never.
    ShortSpread {
        /// The length of the spread.
        length: f64,
        /// The offset from which that wave is first.
        crossover: f64,
        /// The length that would show it well.
        needed: f64,
    },
    /// The layer with this index is too thin to give first arrivals.
    ThinLayer(usize),
    /// The layer with this index is slower than one above it.
    SlowLayer(usize),
    /// Velocity rises by only this factor across the top of the rock.
    LittleContrast(f64),
}

impl Guess {
    /// The obstacles to a spread of this `length` from x = 0, where the depth of its rock is the median one.
    pub(crate) fn obstacles(&self, length: f64) -> Vec<Obstacle> {
        let covered = |x: f64| Some((self.depth(x).filter(|&depth| depth > 0.0)?, x));
        let mut columns: Vec<(f64, f64)> = places(length).filter_map(covered).collect();
        columns.sort_by(|a, b| a.0.total_cmp(&b.0));
        let Some(&(depth, x)) = columns.get(columns.len() / 2) else { return Vec::new() };

        let slices: Vec<f64> = (1..=SLICES).map(|slice| f64::from(slice) / f64::from(SLICES) * depth).collect();
        let crossover = self.layers(x, &slices).and_then(|layers| layers.crossover_distance(slices.len()));
        let short = crossover.map(|crossover| (crossover, SPREAD_PER_CROSSOVER * crossover));
        let short = short.filter(|&(_, needed)| length < needed);
        let short = short.map(|(crossover, needed)| Obstacle::ShortSpread { length, crossover, needed });
        let contrast = self.velocity_at(x, (1.0 + ACROSS) * depth) / self.velocity_at(x, (1.0 - ACROSS) * depth);
        let faint = (contrast < CLEAR_CONTRAST).then_some(Obstacle::LittleContrast(contrast));
        short.into_iter().chain(self.hidden_layers(x, depth)).chain(faint).collect()
    }

    /// Uniform layers at `x` that end at these `bottoms` and keep the vertical time, on the rock that begins at the last.
    fn layers(&self, x: f64, bottoms: &[f64]) -> Option<Layers> {
        let tops = [0.0].into_iter().chain(bottoms.iter().copied());
        let (mut velocities, thicknesses): (Vec<f64>, Vec<f64>) = (tops.zip(bottoms))
            .map(|(top, bottom)| {
                let slowness = places(bottom - top).map(|down| self.velocity_at(x, top + down).recip());
                (mean(slowness).recip(), bottom - top)
            })
            .unzip();
        velocities.push(self.velocity_at(x, *bottoms.last()?));
        Layers::new(velocities, thicknesses)
    }

    /// The layers of the cover at `x`, which is `depth` thick, that give no first arrivals.
    fn hidden_layers(&self, x: f64, depth: f64) -> Vec<Obstacle> {
        let (mut indices, mut bottoms, mut top) = (Vec::new(), Vec::new(), 0.0);
        let contacts = self.geology.contacts(&self.surface, x).into_iter().chain([depth]);
        for (index, bottom) in contacts.map(|contact| contact.min(depth)).enumerate() {
            // A layer that has pinched out, or lies under the top of the rock, hides nothing.
            if bottom - top > depth / f64::from(SLICES) {
                indices.push(index);
                bottoms.push(bottom);
            }
            top = bottom;
        }
        bottoms.last_mut().into_iter().for_each(|last| *last = depth);
        let Some(layers) = self.layers(x, &bottoms) else { return Vec::new() };
        let hidden = |(layer, index): (usize, usize)| match layers.visibility(layer) {
            Visibility::First(..) => None,
            Visibility::Blind => Some(Obstacle::ThinLayer(index)),
            Visibility::LowVelocity => Some(Obstacle::SlowLayer(index)),
        };
        indices.into_iter().enumerate().filter_map(hidden).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::guess::tests::level;

    fn obstacles(layers: &[[f64; 3]], rock: f64, length: f64) -> Vec<Obstacle> {
        level(layers, rock).unwrap().obstacles(length)
    }

    #[test]
    fn a_spread_is_short_under_twice_the_crossover_distance() {
        // 2 h √((v₂ + v₁) / (v₂ − v₁)) is 40 m.
        let layers = [[600.0, 0.0, 10.0], [1000.0, 0.0, 0.0]];
        assert_eq!(obstacles(&layers, 800.0, 81.0), []);
        let [Obstacle::ShortSpread { crossover, needed, .. }] = obstacles(&layers, 800.0, 79.0)[..] else { panic!() };
        assert!((crossover - 40.0).abs() < 1e-3 && (needed - 80.0).abs() < 1e-3);
    }

    #[test]
    fn in_a_gradient_the_crossover_is_the_offset_of_the_ray_that_turns_at_the_rock() {
        // That is 2 √(v² − v₀²) / k, which is 80 m. From 15 to 25 m the velocity goes from 900 to 1100 m/s.
        let found = obstacles(&[[600.0, 20.0, 0.0]], 1000.0, 100.0);
        let [Obstacle::ShortSpread { crossover, .. }, Obstacle::LittleContrast(contrast)] = found[..] else { panic!() };
        assert!((crossover / 80.0 - 1.0).abs() < 0.02 && (contrast - 11.0 / 9.0).abs() < 1e-6, "{found:?}");
    }

    #[test]
    fn thin_and_slow_layers_are_named_unless_they_are_in_the_rock() {
        let (soil, rock) = ([600.0, 0.0, 5.0], [4000.0, 0.0, 0.0]);
        assert_eq!(obstacles(&[soil, [1000.0, 0.0, 1.0], rock], 2000.0, 100.0), [Obstacle::ThinLayer(1)]);
        assert_eq!(obstacles(&[soil, [1200.0, 0.0, 12.0], rock], 2000.0, 100.0), []);
        assert_eq!(obstacles(&[soil, [350.0, 0.0, 3.0], rock], 2000.0, 100.0), [Obstacle::SlowLayer(1)]);
        assert_eq!(obstacles(&[soil, [3000.0, 0.0, 4.0], [900.0, 0.0, 2.0], rock], 2000.0, 100.0), []);
    }
}
