//! Errors that many measurements share, and so do not average out.

/// The smooth errors along a curve have this many independent parts: about one for each branch, and one to spare.
const BUMPS: usize = 4;

/// What makes misfits independent, each of unit variance, though they share errors.
///
/// An error c that adds c u to the misfits is undone by shrinking their part along u by √(1 + |u|²).
#[derive(Clone, Debug, Default)]
pub(super) struct Shared(Vec<(Vec<f64>, f64)>);

impl Shared {
    /// Allows for one more error, of which a standard deviation adds this `effect` to the first of the misfits.
    pub fn add(&mut self, mut effect: Vec<f64>) {
        self.whiten(&mut effect);
        let squares: f64 = effect.iter().map(|each| each * each).sum();
        if squares > 0.0 {
            self.0.push((effect, (1.0 - (1.0 + squares).sqrt().recip()) / squares));
        }
    }

    /// Allows for an error that changes smoothly with `places` from 0 to 1, and has this `effect` at each.
    pub fn add_smooth(&mut self, effect: &[f64], places: &[f64]) {
        for bump in 0..BUMPS {
            // The squares of neighbouring bumps add up to one.
            let share = |place: f64| (1.0 - (place * (BUMPS - 1) as f64 - bump as f64).abs()).max(0.0).sqrt();
            self.add(effect.iter().zip(places).map(|(effect, &place)| effect * share(place)).collect());
        }
    }

    pub fn whiten(&self, misfits: &mut [f64]) {
        for (effect, shrinking) in &self.0 {
            let along: f64 = effect.iter().zip(&*misfits).map(|(effect, misfit)| effect * misfit).sum();
            misfits.iter_mut().zip(effect).for_each(|(misfit, effect)| *misfit -= shrinking * along * effect);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_squares_of_whitened_misfits_are_those_under_the_whole_covariance() {
        // I + u uᵀ + v vᵀ is [[6, 2], [2, 5]], whose inverse is [[5, −2], [−2, 6]] / 26.
        let mut shared = Shared::default();
        shared.add(vec![1.0, 2.0]);
        shared.add(vec![2.0, 0.0]);
        let mut misfits = [3.0, -1.0];
        shared.whiten(&mut misfits);
        assert!((misfits[0].powi(2) + misfits[1].powi(2) - (45.0 + 12.0 + 6.0) / 26.0).abs() < 1e-12);
    }
}
