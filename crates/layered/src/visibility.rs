//! Which layers first arrivals can see, and how much an unseen one could hide.

use crate::Layers;

/// A spread of this many crossover distances shows a refractor's slope as well as its onset.
pub const SPREAD_PER_CROSSOVER: f64 = 2.0;

/// Whether a layer gives first arrivals.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Visibility {
    /// Its wave is first between these offsets, in metres. The first is its crossover distance.
    First(f64, f64),
    /// A layer above is at least as fast, so it has no head wave.
    LowVelocity,
    /// A deeper head wave overtakes its own before that is first.
    Blind,
}

/// A blind layer that could lie on a refractor, at the greatest thickness for its velocity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct HiddenLayer {
    /// Its velocity, in m/s.
    pub velocity: f64,
    /// Its thickness, in metres.
    pub thickness: f64,
    /// The depth that the refractor would then have, in metres.
    pub depth: f64,
}

impl Visibility {
    /// That of `layer`, among `count` whose straight branches have the slowness and intercept time that `branch` gives.
    pub(crate) fn of(layer: usize, count: usize, branch: impl Fn(usize) -> Option<(f64, f64)>) -> Self {
        let Some((slowness, intercept)) = branch(layer) else { return Self::LowVelocity };
        let (mut from, mut to) = (0.0_f64, f64::INFINITY);
        for (other_slowness, other_intercept) in (0..count).filter(|&other| other != layer).filter_map(branch) {
            let meeting = (intercept - other_intercept) / (other_slowness - slowness);
            if other_slowness >= slowness { from = from.max(meeting) } else { to = to.min(meeting) }
        }
        if from < to { Self::First(from, to) } else { Self::Blind }
    }
}

impl Layers {
    /// Whether, and where, the wave of `layer` is the first to arrive.
    pub fn visibility(&self, layer: usize) -> Visibility {
        Visibility::of(layer, self.velocities().len(), |layer| self.branch(layer))
    }

    /// The offset at which the head wave of `refractor` becomes the first arrival, if it ever does.
    pub fn crossover_distance(&self, refractor: usize) -> Option<f64> {
        match self.visibility(refractor) {
            Visibility::First(from, _) if refractor > 0 => Some(from),
            _ => None,
        }
    }

    /// The thickness at which the blind `layer` would begin to give first arrivals.
    pub fn least_visible_thickness(&self, layer: usize) -> Option<f64> {
        let given = *self.thicknesses().get(layer)?;
        let visible = |thickness: f64| {
            let mut thicknesses = self.thicknesses().to_vec();
            thicknesses[layer] = thickness;
            Self::new(self.velocities().to_vec(), thicknesses).is_some_and(|m| m.crossover_distance(layer).is_some())
        };
        let (mut thin, mut thick) = (given, (1..60).map(|n| given * 2_f64.powi(n)).find(|&h| visible(h))?);
        for _ in 0..60 {
            let middle = 0.5 * (thin + thick);
            *(if visible(middle) { &mut thick } else { &mut thin }) = middle;
        }
        Some(thick)
    }

    /// Of the layers that could lie on `refractor` without changing a first arrival, the one that would
    /// deepen it most. At its greatest thickness such a layer's branch just touches the curve, at the crossover.
    pub fn hidden_layer(&self, refractor: usize) -> Option<HiddenLayer> {
        const TRIALS: u32 = 200;
        let crossover = self.crossover_distance(refractor)?;
        let branches: Vec<(f64, f64)> = (0..=refractor).map(|layer| self.branch(layer)).collect::<Option<_>>()?;
        let (above, below) = (branches[refractor - 1].0, branches[refractor].0);
        let trial = |step: u32| {
            let slowness = above + (below - above) * f64::from(step) / f64::from(TRIALS);
            let mut branches = branches.clone();
            branches.insert(refractor, (slowness, self.first_arrival(crossover) - slowness * crossover));
            let layers = Self::from_branches(&branches)?;
            let (thickness, depth) = (layers.thicknesses()[refractor], layers.depth(refractor + 1));
            Some(HiddenLayer { velocity: 1.0 / slowness, thickness, depth })
        };
        (1..TRIALS).filter_map(trial).max_by(|a, b| a.depth.total_cmp(&b.depth))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slow_and_thin_layers_are_unseen() {
        let layers = Layers::new(vec![600.0, 400.0, 1000.0, 4000.0], vec![5.0, 2.0, 1.0]).unwrap();
        assert_eq!([1, 2].map(|layer| layers.visibility(layer)), [Visibility::LowVelocity, Visibility::Blind]);
        let least = layers.least_visible_thickness(2).unwrap();
        let with = |thickness| Layers::new(layers.velocities().to_vec(), vec![5.0, 2.0, thickness]).unwrap();
        assert_eq!(with(0.999 * least).visibility(2), Visibility::Blind);
        assert!(with(1.001 * least).crossover_distance(2).is_some());
    }

    #[test]
    fn the_hidden_layer_changes_no_first_arrival() {
        let seen = Layers::new(vec![600.0, 2400.0], vec![6.0]).unwrap();
        let HiddenLayer { velocity, thickness, depth } = seen.hidden_layer(1).unwrap();
        let truth = Layers::new(vec![600.0, velocity, 2400.0], vec![depth - thickness, thickness]).unwrap();
        // A layer of 1200 m/s alone, worked on paper, takes it to 7.88 m.
        assert!((7.88..8.2).contains(&depth), "{depth}");
        assert!((1..100).map(f64::from).all(|x| (truth.first_arrival(x) - seen.first_arrival(x)).abs() < 1e-12));
    }
}
