//! Convolutions over traces and time.

use fearless_simd::{Level, dispatch, prelude::*};

/// The cells whose sums are made together, each in a vector register: enough to keep two multipliers busy.
const CELLS_AT_ONCE: usize = 8;
/// The outputs are padded to a multiple of this, which the widest vector holds.
const LANES: usize = 16;

/// Values at each cell of each trace, with the channels of a cell together.
#[derive(Clone)]
pub(super) struct Values {
    pub traces: usize,
    pub channels: usize,
    pub numbers: Vec<f32>,
}

impl Values {
    /// The same numbers, with neighbouring cells joined or parted so that each has so many `channels`.
    pub fn regrouped(self, channels: usize) -> Self {
        Self { channels, ..self }
    }

    /// With nothing below zero.
    pub fn rectified(&self) -> Self {
        Self { numbers: self.numbers.iter().map(|number| number.max(0.0)).collect(), ..*self }
    }

    pub fn plus(mut self, other: &Self) -> Self {
        self.numbers.iter_mut().zip(&other.numbers).for_each(|(own, other)| *own += other);
        self
    }
}

/// The weights of one convolution.
pub(super) struct Layer {
    /// For each of the traces that it joins, and for each input of each cell, the padded weights of the outputs.
    weights: Vec<Vec<f32>>,
    /// The cells that it joins.
    cells: usize,
    outputs: usize,
    /// Padded likewise.
    biases: Vec<f32>,
}

impl Layer {
    /// Takes one off the front of `bytes`, as `training/network.py` saves it. `None` at their end.
    pub fn read(bytes: &mut &[u8]) -> Option<Self> {
        let floats = |bytes: &mut &[u8], count: usize| {
            let taken = bytes.split_off(..count * size_of::<f32>())?;
            Some(taken.as_chunks().0.iter().map(|&word| f32::from_le_bytes(word)).collect::<Vec<f32>>())
        };
        let [traces, cells, inputs, outputs, scale] = <[f32; 5]>::try_from(floats(bytes, 5)?).ok()?;
        let [traces, cells, inputs, outputs] = [traces, cells, inputs, outputs].map(|size| size as usize);
        let padded = |mut row: Vec<f32>| {
            row.resize(outputs.next_multiple_of(LANES), 0.0);
            row
        };
        let matrix = |_| {
            let words = bytes.split_off(..cells * inputs * outputs * size_of::<i16>())?.as_chunks().0;
            let row =
                |words: &[[u8; 2]]| words.iter().map(|&word| scale * f32::from(i16::from_le_bytes(word))).collect();
            Some(words.chunks(outputs).map(row).flat_map(padded).collect())
        };
        let weights = (0..traces).map(matrix).collect::<Option<_>>()?;
        Some(Self { weights, cells, outputs, biases: padded(floats(bytes, outputs)?) })
    }

    /// The channels of a cell that it takes.
    pub fn inputs(&self) -> usize {
        self.weights[0].len() / (self.cells * self.biases.len())
    }

    /// Its convolution of `values`, joining traces that are `stride` apart. Beyond their edges they are zero.
    pub fn apply(&self, values: &Values, stride: usize) -> Values {
        let Values { traces, channels, ref numbers } = *values;
        let (cells, outputs) = (numbers.len() / (traces * channels), self.outputs);
        // With the traces end to end and zeros between them, the inputs of each cell are one run of numbers.
        let (spaced, beside) = (cells + self.cells / 2, stride * (self.weights.len() / 2));
        let mut padded = vec![0.0; ((traces + 2 * beside) * spaced + self.cells + CELLS_AT_ONCE) * channels];
        for (trace, numbers) in numbers.chunks(cells * channels).enumerate() {
            padded[((trace + beside) * spaced + self.cells / 2) * channels..][..numbers.len()].copy_from_slice(numbers);
        }
        let (mut numbers, mut sums) = (Vec::with_capacity(traces * cells * outputs), self.biases.repeat(CELLS_AT_ONCE));
        dispatch!(Level::new(), simd => for first in (0..traces * spaced).step_by(CELLS_AT_ONCE) {
            self.sum(simd, &padded[first * channels..], stride * spaced * channels, &mut sums);
            for (cell, sums) in (first..traces * spaced).zip(sums.chunks(self.biases.len())) {
                if cell % spaced < cells {
                    numbers.extend_from_slice(&sums[..outputs]);
                }
            }
        });
        Values { traces, channels: outputs, numbers }
    }

    /// Fills `sums` with the padded outputs of the first cells of `inputs`, where the traces to join are a `gap` apart.
    #[inline(always)]
    fn sum<S: Simd>(&self, simd: S, inputs: &[f32], gap: usize, sums: &mut [f32]) {
        let (lanes, width, channels) = (<S::f32s as SimdBase<S>>::LEN, self.biases.len(), self.inputs());
        let count = self.cells * channels;
        for first in (0..self.outputs).step_by(lanes) {
            let mut vectors = [S::f32s::from_slice(simd, &self.biases[first..][..lanes]); CELLS_AT_ONCE];
            for (neighbour, weights) in self.weights.iter().enumerate() {
                let mut runs = [inputs; CELLS_AT_ONCE];
                for (cell, run) in runs.iter_mut().enumerate() {
                    *run = &inputs[neighbour * gap + cell * channels..][..count];
                }
                for input in 0..count {
                    let weights = S::f32s::from_slice(simd, &weights[input * width + first..][..lanes]);
                    for cell in 0..CELLS_AT_ONCE {
                        vectors[cell] = weights.mul_add(S::f32s::splat(simd, runs[cell][input]), vectors[cell]);
                    }
                }
            }
            for (cell, vector) in vectors.iter().enumerate() {
                vector.store_slice(&mut sums[cell * width + first..][..lanes]);
            }
        }
    }
}
