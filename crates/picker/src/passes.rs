//! The two passes through the samples of a line: without the positions, and then with them.

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;
use seistomo_model::statistics::median;

use crate::gather::{Gather, Reader};
use crate::listen::{Hearing, LONGEST};
use crate::onset::Onset;
use crate::period;
use crate::picked::PickedShot;
use crate::stack::{self, Stack};

/// A shot is beside a geophone within this many spacings. The ground there shakes within a period of the blow.
const BESIDE: f64 = 1.25;
/// So many such shots show when that usually is.
const LEAST_SHOTS: usize = 3;

/// A part of the work that is about to begin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// Finding the period of the first breaks.
    Period,
    /// Going through the gathers, which happens twice. So many are done, of so many.
    Gathers(usize, usize),
    /// Inverting the picks, and picking again.
    Round,
}

/// Is told of each [`Stage`].
pub type Teller<'a, E> = &'a (dyn Fn(Stage) -> Result<(), E> + Sync);

/// The records of a line, whose first breaks have this `period`.
pub(crate) struct Passes<'a, E> {
    pub gathers: &'a [Gather],
    pub read: Reader<'a, E>,
    pub tell: Teller<'a, E>,
    pub is_shear: bool,
    pub period: f64,
}

/// What the samples of a stack show, whatever its positions.
#[derive(Clone)]
pub(crate) struct Heard {
    /// For each trace.
    pub onsets: Vec<Vec<Onset>>,
    /// When its loudest traces begin to shake.
    shaken: Option<f64>,
}

impl Heard {
    fn credit(&self) -> f64 {
        self.onsets.iter().filter_map(|onsets| onsets.first()).map(Onset::credit).sum()
    }
}

impl<E: Send> Passes<'_, E> {
    /// Stacks the blows and listens to the stacks, which come in the order of their shooting.
    pub fn first(&self) -> Result<(Vec<PickedShot>, Vec<Heard>), E> {
        let mut all = self.each(&stack::points(self.gathers), 0, |point| self.at_point(point))?.concat();
        all.sort_by_key(|(shot, _)| shot.stack.blows.iter().map(|blow| blow.gather).min());
        Ok(all.into_iter().unzip())
    }

    /// The onsets of each trace of each of `shots`, which were `heard` so, now that their positions are mended.
    pub fn second(&self, shots: &[PickedShot], heard: &[Heard]) -> Result<Vec<Vec<Vec<Onset>>>, E> {
        let shaken = |(shot, heard): (&PickedShot, &Heard)| {
            let reach = BESIDE * shot.mended.spacing();
            heard.shaken.filter(|_| shot.mended.traces.iter().any(|trace| trace.offset() < reach))
        };
        let shaken: Vec<Option<f64>> = shots.iter().zip(heard).map(shaken).collect();
        let usual = median(shaken.iter().flatten().copied()).filter(|_| shaken.iter().flatten().count() >= LEAST_SHOTS);
        // A trigger that fired early was often set off by a knock, whose own waves would pass for the first breaks.
        let delay = |shaken: &Option<f64>| Some((*shaken)? - usual?).filter(|delay| delay.abs() > self.period);
        let each: Vec<_> = shots.iter().zip(heard).zip(shaken.iter().map(delay)).collect();
        self.each(&each, 1, |&((shot, heard), delay)| self.listen_again(shot, heard, delay))
    }

    /// Does `work` on each of `items`, one for each thread at a time, as this `pass` of the two.
    fn each<T: Sync, U: Send>(
        &self,
        items: &[T],
        pass: usize,
        work: impl Fn(&T) -> Result<U, E> + Sync + Send,
    ) -> Result<Vec<U>, E> {
        // How many have been begun; `None` after an error.
        let begun = Mutex::new(Some(0));
        let lock = || begun.lock().unwrap_or_else(PoisonError::into_inner);
        let one = |(index, item): (usize, &T)| {
            let told = {
                let mut begun = lock();
                let count = begun.as_mut()?;
                *count += 1;
                (self.tell)(Stage::Gathers(pass * items.len() + *count - 1, 2 * items.len()))
            };
            Some((index, told.and_then(|()| work(item)).inspect_err(|_| *lock() = None)))
        };
        // They are begun in their order, so the first error is the same on any number of threads.
        let mut done: Vec<_> = items.iter().enumerate().par_bridge().filter_map(one).collect();
        done.sort_by_key(|entry| entry.0);
        done.into_iter().map(|entry| entry.1).collect()
    }

    /// The stacks at a `point`.
    fn at_point(&self, point: &[usize]) -> Result<Vec<(PickedShot, Heard)>, E> {
        let mut all = Vec::new();
        for stack in Stack::at(point, self.gathers, self.read, self.period, self.is_shear)? {
            let samples = stack.sum(&stack.lined_up(self.gathers, self.read)?);
            let shot = PickedShot::without_onsets(stack, self.gathers);
            let order = shot.mended.in_line();
            let hearing = Hearing::new(&shot.mended, &samples, &order, self.is_shear);
            let shaken = hearing.as_ref().and_then(|hearing| hearing.recorded.shaken);
            let onsets = by_trace(&order, hearing.map(|hearing| hearing.blind(self.period, LONGEST)));
            all.push((shot, Heard { onsets, shaken }));
        }
        let best = all.iter().map(|(_, heard)| heard.credit()).fold(0.0, f64::max);
        for (shot, heard) in all.iter_mut().filter(|(_, heard)| heard.credit() < best / 2.0) {
            shot.is_left_out = true;
            *heard = Heard { onsets: vec![Vec::new(); heard.onsets.len()], shaken: None };
        }
        Ok(all)
    }

    /// The onsets of `shot` at its own period, with its offsets known, and from the `delay` of any late blow on.
    fn listen_again(&self, shot: &PickedShot, heard: &Heard, delay: Option<f64>) -> Result<Vec<Vec<Onset>>, E> {
        let mut samples = shot.stack.sum(&shot.stack.lined_up(self.gathers, self.read)?);
        let reversed = samples.iter_mut().zip(&shot.are_reversed).filter(|(_, is_reversed)| **is_reversed);
        reversed.flat_map(|(samples, _)| samples).for_each(|sample| *sample = -*sample);
        let (mut gather, order) = (shot.mended.clone(), shot.mended.in_line());
        gather.traces.iter_mut().for_each(|trace| trace.start_time -= delay.unwrap_or(0.0));
        let careful = |hearing: Hearing<'_>| {
            let afresh = delay.map(|_| hearing.blind(self.period, LONGEST));
            let blind = afresh.as_ref().unwrap_or(&heard.onsets);
            let until = blind.iter().filter_map(|onsets| onsets.first()).map(Onset::time).reduce(f64::max)?;
            let mut onsets = hearing.careful(period::reported(blind).unwrap_or(self.period), until);
            onsets.iter_mut().flatten().for_each(|onset| *onset = onset.delayed(delay.unwrap_or(0.0)));
            Some(onsets)
        };
        Ok(by_trace(&order, Hearing::new(&gather, &samples, &order, self.is_shear).and_then(careful)))
    }
}

/// The `onsets` that are in this `order`, in that of their traces.
fn by_trace(order: &[usize], onsets: Option<Vec<Vec<Onset>>>) -> Vec<Vec<Onset>> {
    let mut all = vec![Vec::new(); order.len()];
    order.iter().zip(onsets.into_iter().flatten()).for_each(|(&trace, onsets)| all[trace] = onsets);
    all
}
