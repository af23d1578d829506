//! Long vectors, worked on in parallel. The chunks do not depend on the threads, so neither does a sum.

use std::ops::{Add, Range};

use rayon::prelude::*;

/// The items of a task: some tens of microseconds' work, against a few to hand it over.
pub(crate) const ITEMS: usize = 4096;

/// `value` of each index below `count`.
pub(crate) fn from_fn<T: Send>(count: usize, value: impl Fn(usize) -> T + Sync + Send) -> Vec<T> {
    (0..count).into_par_iter().with_min_len(ITEMS).map(value).collect()
}

/// Calls `change` with each of `items` and its index.
pub(crate) fn update<T: Send>(items: &mut [T], change: impl Fn(usize, &mut T) + Sync) {
    items.par_chunks_mut(ITEMS).enumerate().for_each(|(chunk, items)| {
        (chunk * ITEMS..).zip(items).for_each(|(index, item)| change(index, item));
    });
}

/// The `parts`, end to end, with each item changed by `moved(number of its part, item)`.
///
/// The system gives zeros without touching them, so every thread shares in that as well as in the copying.
pub(crate) fn joined<T: Copy + Default + Send + Sync>(parts: &[&[T]], moved: impl Fn(usize, T) -> T + Sync) -> Vec<T> {
    let mut all = vec![T::default(); parts.iter().map(|part| part.len()).sum()];
    let mut rest = &mut all[..];
    let places: Vec<&mut [T]> = parts.iter().filter_map(|part| rest.split_off_mut(..part.len())).collect();
    places.into_par_iter().zip(parts).enumerate().for_each(|(number, (place, part))| {
        place.iter_mut().zip(*part).for_each(|(to, &item)| *to = moved(number, item));
    });
    all
}

/// The total of what `sum` makes of each run of the indices below `count`.
pub(crate) fn total<T: Send + Add<Output = T>>(count: usize, sum: impl Fn(Range<usize>) -> T + Sync) -> T {
    let run = |chunk: usize| sum(chunk * ITEMS..count.min((chunk + 1) * ITEMS));
    let sums: Vec<T> = (0..count.div_ceil(ITEMS)).into_par_iter().map(run).collect();
    sums.into_iter().reduce(T::add).unwrap_or_else(|| sum(0..0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_item_counts_once() {
        for count in [0, 1, ITEMS, 3 * ITEMS + 7] {
            let mut odd = from_fn(count, |index| index + 1);
            update(&mut odd, |index, item| *item += index);
            assert_eq!(total(count, |run| odd[run].iter().sum::<usize>()), count * count);
        }
    }

    #[test]
    fn joined_parts_keep_their_order_though_some_are_empty() {
        assert_eq!(joined(&[&[1, 2], &[], &[3], &[]], |number, item| item + 10 * number), [1, 2, 23]);
    }
}
