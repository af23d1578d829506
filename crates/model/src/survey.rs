//! Which shots were recorded where, and the times picked.

use std::borrow::Cow;

use crate::statistics::extent;
use crate::{Point, Polyline};

/// Shot and receiver positions, and the pairs of them that have a trace.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Survey {
    shots: Vec<Point>,
    receivers: Vec<Point>,
    pairs: Vec<[u32; 2]>,
    /// The [phase](Self::phase) of each pair; empty if none is a reflection.
    phases: Vec<u8>,
}

impl Survey {
    /// The survey with these (source, receiver) pairs, in this order.
    ///
    /// A shot or receiver is identified by its position alone.
    pub fn new(ends: impl IntoIterator<Item = (Point, Point)>) -> Self {
        let (sources, targets): (Vec<Point>, Vec<Point>) = ends.into_iter().unzip();
        let (shots, receivers) = (distinct(sources.clone()), distinct(targets.clone()));
        let pairs = numbers(&shots, &sources).zip(numbers(&receivers, &targets)).map(Into::into).collect();
        Self { shots, receivers, pairs, phases: Vec::new() }
    }

    /// The same survey, with a [phase](Self::phase) for each pair.
    pub fn with_phases(self, phases: Vec<u8>) -> Self {
        Self { phases: if phases.iter().any(|&phase| phase > 0) { phases } else { Vec::new() }, ..self }
    }

    /// The pairs of all the `surveys`, in turn.
    pub fn joined<'a>(surveys: impl Iterator<Item = &'a Self> + Clone) -> Self {
        let pairs = || surveys.clone().flat_map(|own| (0..own.len()).map(move |pair| (own, pair)));
        let phases = pairs().map(|(own, pair)| own.phase(pair)).collect();
        Self::new(pairs().map(|(own, pair)| own.ends(pair))).with_phases(phases)
    }

    /// 0 if a pair is a first arrival, and else the number of its reflector, from 1 at the top.
    #[inline]
    pub fn phase(&self, pair: usize) -> u8 {
        self.phases.get(pair).copied().unwrap_or(0)
    }

    /// The number of the deepest reflector that a pair is reflected from; 0 if there is none.
    pub fn reflectors(&self) -> u8 {
        self.phases.iter().copied().max().unwrap_or(0)
    }

    /// Whether any pair is a reflection.
    pub fn has_reflections(&self) -> bool {
        !self.phases.is_empty()
    }

    /// Whether a pair is a reflection.
    #[inline]
    pub fn is_reflection(&self, pair: usize) -> bool {
        self.phase(pair) > 0
    }

    /// The pairs of one `phase`.
    pub fn pairs_of(&self, phase: u8) -> Vec<usize> {
        (0..self.len()).filter(|&pair| self.phase(pair) == phase).collect()
    }

    /// Number of pairs.
    pub fn len(&self) -> usize {
        self.pairs.len()
    }

    /// Whether there are no pairs.
    pub fn is_empty(&self) -> bool {
        self.pairs.is_empty()
    }

    /// Shot positions, left to right and top down.
    pub fn shots(&self) -> &[Point] {
        &self.shots
    }

    /// Receiver positions, left to right and top down.
    pub fn receivers(&self) -> &[Point] {
        &self.receivers
    }

    /// The indices of the shots at `x`, which people give to the centimetre.
    pub fn shots_at(&self, x: f64) -> impl Iterator<Item = usize> {
        const CENTIMETRE_AND_ROUNDING: f64 = 0.011;
        (0..self.shots.len()).filter(move |&shot| (self.shots[shot].x - x).abs() <= CENTIMETRE_AND_ROUNDING)
    }

    /// Every position that is a shot or a receiver, left to right and top down.
    pub fn stations(&self) -> Vec<Point> {
        distinct([self.shots(), self.receivers()].concat())
    }

    /// The least and the greatest x of the stations.
    pub fn stretch(&self) -> (f64, f64) {
        extent(self.shots().iter().chain(self.receivers()).map(|station| station.x))
    }

    /// The index of a pair's shot in [`Self::shots`].
    #[inline]
    pub fn shot_of(&self, pair: usize) -> usize {
        self.pairs[pair][0] as usize
    }

    /// The index of a pair's receiver in [`Self::receivers`].
    #[inline]
    pub fn receiver_of(&self, pair: usize) -> usize {
        self.pairs[pair][1] as usize
    }

    /// The source and receiver of a pair.
    #[inline]
    pub fn ends(&self, pair: usize) -> (Point, Point) {
        (self.shots[self.shot_of(pair)], self.receivers[self.receiver_of(pair)])
    }

    /// Straight-line distance between the ends of a pair.
    #[inline]
    pub fn offset(&self, pair: usize) -> f64 {
        let (source, receiver) = self.ends(pair);
        source.distance(receiver)
    }

    /// The greatest offset.
    pub fn longest_offset(&self) -> f64 {
        extent((0..self.len()).map(|pair| self.offset(pair))).1
    }

    /// Depth below `surface` of the deepest station.
    pub fn deepest_station(&self, surface: &Polyline) -> f64 {
        extent(self.shots.iter().chain(&self.receivers).map(|station| surface.at(station.x) - station.z)).1
    }

    /// For each shot, its first arrivals and then the reflections from each reflector, all in the order of their receivers.
    pub fn gathers(&self) -> Vec<Vec<usize>> {
        let mut gathers = vec![Vec::new(); self.shots.len()];
        for pair in 0..self.len() {
            gathers[self.shot_of(pair)].push(pair);
        }
        for gather in &mut gathers {
            gather.sort_by_key(|&pair| (self.phase(pair), self.receiver_of(pair)));
        }
        gathers
    }

    /// Each two pairs of one phase in which the source of each is the receiver of the other.
    pub fn reciprocal_pairs(&self) -> Vec<(usize, usize)> {
        let shot_at = |receiver| self.shots.binary_search_by(|shot| shot.order(receiver)).ok();
        let shots: Vec<Option<usize>> = self.receivers.iter().map(shot_at).collect();
        let ends = |pair: usize| Some(((self.shot_of(pair), shots[self.receiver_of(pair)]?, self.phase(pair)), pair));
        let mut between_shots: Vec<_> = (0..self.len()).filter_map(ends).collect();
        between_shots.sort_unstable();
        let partner = |&((from, to, phase), pair): &((usize, usize, u8), usize)| {
            let back = between_shots.binary_search_by_key(&(to, from, phase), |entry| entry.0).ok()?;
            (from < to).then_some((pair, between_shots[back].1))
        };
        between_shots.iter().filter_map(partner).collect()
    }

    /// The survey made of these pairs alone.
    pub fn select(&self, pairs: &[usize]) -> Self {
        let phases = pairs.iter().map(|&pair| self.phase(pair)).collect();
        let mut kept: Vec<[u32; 2]> = pairs.iter().map(|&pair| self.pairs[pair]).collect();
        let (shots, receivers) = (renumber(&self.shots, &mut kept, 0), renumber(&self.receivers, &mut kept, 1));
        Self { shots, receivers, pairs: kept, phases: Vec::new() }.with_phases(phases)
    }
}

/// The place of each of `points` among the sorted `stations`. In most files it is that of the one before, or the next.
fn numbers(stations: &[Point], points: &[Point]) -> impl Iterator<Item = u32> {
    let mut last = 0;
    points.iter().map(move |point| {
        let near = (last..stations.len()).take(2).find(|&at| stations[at].order(point).is_eq());
        last = near.unwrap_or_else(|| stations.partition_point(|station| station.order(point).is_lt()));
        last as u32
    })
}

/// Those of the `stations` that one `end` of the `pairs` names, which then numbers them among themselves.
fn renumber(stations: &[Point], pairs: &mut [[u32; 2]], end: usize) -> Vec<Point> {
    let mut used: Vec<u32> = pairs.iter().map(|pair| pair[end]).collect();
    used.dedup();
    used.sort_unstable();
    used.dedup();
    let first = used.first().copied().unwrap_or(0);
    let mut new = vec![0; used.last().map_or(0, |last| (last - first) as usize + 1)];
    used.iter().zip(0..).for_each(|(old, number)| new[(old - first) as usize] = number);
    pairs.iter_mut().for_each(|pair| pair[end] = new[(pair[end] - first) as usize]);
    used.into_iter().map(|old| stations[old as usize]).collect()
}

fn distinct(mut points: Vec<Point>) -> Vec<Point> {
    points.dedup();
    points.sort_by(Point::order);
    points.dedup();
    points.shrink_to_fit();
    points
}

/// The picked times of a survey.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Picks {
    /// Where they were recorded.
    pub survey: Survey,
    /// The time of each pair, in seconds.
    pub times: Vec<f64>,
    /// The standard error of each time, in seconds, if known.
    pub errors: Option<Vec<f64>>,
}

impl Picks {
    /// Number of picks.
    pub fn len(&self) -> usize {
        self.times.len()
    }

    /// Whether there are no picks.
    pub fn is_empty(&self) -> bool {
        self.times.is_empty()
    }

    /// Offset over time for each pick, in m/s.
    pub fn apparent_velocities(&self) -> impl Iterator<Item = f64> {
        self.times.iter().enumerate().map(|(pick, time)| self.survey.offset(pick) / time)
    }

    /// The picks that are not reflections.
    pub fn first_arrivals(&self) -> Cow<'_, Self> {
        if self.survey.has_reflections() {
            Cow::Owned(self.select(&self.survey.pairs_of(0)))
        } else {
            Cow::Borrowed(self)
        }
    }

    /// The numbers of the picks in an order that does not depend on the one they came in: by shot, phase and receiver.
    pub fn canonical_order(&self) -> Vec<usize> {
        let survey = &self.survey;
        let pair = |pick: usize| (survey.shot_of(pick), survey.phase(pick), survey.receiver_of(pick));
        let error = |pick: usize| self.errors.as_ref().map_or(0.0, |errors| errors[pick]);
        let mut order: Vec<usize> = (0..self.len()).collect();
        order.sort_by(|&a, &b| {
            pair(a).cmp(&pair(b)).then(self.times[a].total_cmp(&self.times[b])).then(error(a).total_cmp(&error(b)))
        });
        order
    }

    /// These picks alone.
    pub fn select(&self, picks: &[usize]) -> Self {
        let take = |values: &Vec<f64>| picks.iter().map(|&pick| values[pick]).collect();
        Self { survey: self.survey.select(picks), times: take(&self.times), errors: self.errors.as_ref().map(take) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_selection_is_the_survey_of_its_own_pairs() {
        let ends = |pair: usize| (Point::new((pair * 7 % 5) as f64, 0.0), Point::new((pair % 11) as f64, -1.0));
        let (all, chosen) = (Survey::new((0..55).map(ends)), [40, 3, 4, 3, 18, 29]);
        assert!((0..55).all(|pair| all.ends(pair) == ends(pair)));
        assert_eq!(all.select(&chosen), Survey::new(chosen.map(ends)));
        assert_eq!(all.select(&[]), Survey::default());
    }

    #[test]
    fn stations_are_shared_by_position_and_pairs_keep_their_order() {
        let at = |x| Point::new(x, 0.0);
        let survey = Survey::new([(at(5.0), at(1.0)), (at(0.0), at(5.0)), (Point::new(-0.0, -0.0), at(1.0))]);
        assert_eq!(survey.shots(), [at(0.0), at(5.0)]);
        assert_eq!(survey.stations().len(), 3);
        assert_eq!(survey.ends(0), (at(5.0), at(1.0)));
        assert_eq!(survey.gathers(), [vec![2, 1], vec![0]]);
    }
}
