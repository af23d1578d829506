//! The stations of a survey in a grid, and the rays to trace between them.

use std::cmp::Ordering;

use seistomo_model::{Grid, Outside, Point, Survey};

use crate::field::LANES;
use crate::medium::Medium;
use crate::path::Vertex;

/// One ray to trace: from a station of the side that has fewer, to one of the other side.
#[derive(Clone, Copy)]
pub(crate) struct Task {
    pub pair: usize,
    pub origin: usize,
    pub target: usize,
}

/// The stations of a survey. By reciprocity the search can start from whichever side has fewer.
pub(crate) struct Stations {
    pub origins: Vec<Vertex>,
    pub targets: Vec<Vertex>,
    /// Whether the origins are the receivers.
    pub swapped: bool,
}

impl Stations {
    pub fn new(ground: &Grid, medium: &Medium<'_>, survey: &Survey) -> Result<Self, Outside> {
        let admit = |stations: &[Point]| -> Result<Vec<Vertex>, Outside> {
            stations
                .iter()
                .map(|&station| Ok(Vertex::station(medium.model.grid(), medium.place(ground.admit(station)?))))
                .collect()
        };
        let (shots, receivers) = (admit(survey.shots())?, admit(survey.receivers())?);
        // A tie goes by position, so that swapping shots and receivers gives the very same rays.
        let by_position =
            || receivers.iter().zip(&shots).map(|(a, b)| a.point.order(&b.point)).find(|order| order.is_ne());
        let swapped = receivers.len().cmp(&shots.len()).then_with(|| by_position().unwrap_or(Ordering::Equal)).is_lt();
        let (origins, targets) = if swapped { (receivers, shots) } else { (shots, receivers) };
        Ok(Self { origins, targets, swapped })
    }

    /// The rays of one `phase`, in groups whose origins share one search.
    pub fn groups(&self, survey: &Survey, phase: u8) -> Vec<Vec<Task>> {
        let mut groups = vec![Vec::new(); self.origins.len().div_ceil(LANES)];
        for pair in (0..survey.len()).filter(|&pair| survey.phase(pair) == phase) {
            let (shot, receiver) = (survey.shot_of(pair), survey.receiver_of(pair));
            let (origin, target) = if self.swapped { (receiver, shot) } else { (shot, receiver) };
            groups[origin / LANES].push(Task { pair, origin, target });
        }
        groups.iter_mut().for_each(|tasks| tasks.sort_by_key(|task| (task.origin, task.target)));
        groups
    }
}
