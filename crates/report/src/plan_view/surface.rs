//! A surface between the lines of a site, which is known only near them.

use crate::figure::pixel_counts;

/// The value of each pixel of a `frame` that is within `reach` of one of the `points`, and how near it is: 1 on a
/// point, and 0 at that reach. Positions and the reach are in figure units, and the pixels are in rows from the top.
///
/// It is their mean with the weights ((R − d) / d)², for the distance d and the reach R. So it passes through each
/// point, never goes beyond their values, and has no edge where a line comes into reach.
pub(super) fn surface(frame: [f64; 4], points: &[([f64; 2], f64)], reach: f64) -> Vec<Option<(f64, f64)>> {
    let [left, top, width, height] = frame;
    let [columns, rows] = pixel_counts(width, height).map(|count| count as usize);
    let size = [width / columns as f64, height / rows as f64];
    // The weighted sum, the sum of the weights, and the least distance.
    let mut sums = vec![(0.0, 0.0, reach); columns * rows];
    for &([x, y], value) in points {
        let near = |at: f64, size: f64, count: usize| {
            let range = ((at - reach) / size).max(0.0) as usize..(((at + reach) / size).ceil() as usize).min(count);
            range.map(move |index| (index, (index as f64 + 0.5) * size - at))
        };
        for (row, down) in near(y - top, size[1], rows) {
            for (column, across) in near(x - left, size[0], columns) {
                let distance = (across * across + down * down).sqrt().max(f64::EPSILON);
                let (sum, weight) =
                    (&mut sums[row * columns + column], ((reach - distance).max(0.0) / distance).powi(2));
                *sum = (sum.0 + weight * value, sum.1 + weight, sum.2.min(distance));
            }
        }
    }
    sums.into_iter().map(|(sum, weight, least)| (weight > 0.0).then(|| (sum / weight, 1.0 - least / reach))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::figure::pixel_centres;

    #[test]
    fn it_has_each_points_value_there_their_mean_between_and_nothing_out_of_reach() {
        let frame = [10.0, 5.0, 100.0, 20.0];
        let pixels = surface(frame, &[([30.0, 15.0], 4.0), ([50.0, 15.0], 8.0)], 25.0);
        let at = |x: f64| {
            let mut placed = pixel_centres(frame).zip(&pixels);
            *placed.find(|(centre, _)| (centre[0] - x).hypot(centre[1] - 15.0) < 0.5).unwrap().1
        };
        for (x, value, nearness) in [(30.0, 4.0, 1.0), (40.0, 6.0, 0.6), (70.0, 8.0, 0.2)] {
            let found = at(x).unwrap();
            assert!((found.0 - value).abs() < 0.25 && (found.1 - nearness).abs() < 0.02, "{x}: {found:?}");
        }
        assert_eq!(at(76.0), None);
    }
}
