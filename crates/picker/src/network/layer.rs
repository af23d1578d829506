//! Convolutions over traces and time.

use nalgebra::{DMatrix, DMatrixView, DMatrixViewMut};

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
    /// For each of the traces that it joins, a row for each output and a column for each input of each cell.
    weights: Vec<DMatrix<f32>>,
    /// The cells that it joins.
    cells: usize,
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
        let matrix = |_| {
            let words = bytes.split_off(..cells * inputs * outputs * size_of::<i16>())?.as_chunks().0.iter();
            let weights = words.map(|&word| scale * f32::from(i16::from_le_bytes(word)));
            Some(DMatrix::from_iterator(outputs, cells * inputs, weights))
        };
        let weights = (0..traces).map(matrix).collect::<Option<_>>()?;
        Some(Self { weights, cells, biases: floats(bytes, outputs)? })
    }

    /// The channels of a cell that it takes.
    pub fn inputs(&self) -> usize {
        self.weights[0].ncols() / self.cells
    }

    /// Its convolution of `values`, joining traces that are `stride` apart. Beyond their edges they are zero.
    pub fn apply(&self, values: &Values, stride: usize) -> Values {
        let Values { traces, channels, ref numbers } = *values;
        let (cells, outputs) = (numbers.len() / (traces * channels), self.biases.len());
        // With the traces end to end and zeros between them, the inputs of each cell are one run of numbers.
        let (spaced, beside) = (cells + self.cells / 2, stride * (self.weights.len() / 2));
        let mut padded = vec![0.0; ((traces + 2 * beside) * spaced + self.cells) * channels];
        for (trace, numbers) in numbers.chunks(cells * channels).enumerate() {
            padded[((trace + beside) * spaced + self.cells / 2) * channels..][..numbers.len()].copy_from_slice(numbers);
        }
        let mut sums = self.biases.repeat(traces * spaced);
        let mut product = DMatrixViewMut::from_slice(&mut sums, outputs, traces * spaced);
        for (neighbour, weights) in self.weights.iter().enumerate() {
            let from = &padded[neighbour * stride * spaced * channels..];
            let runs = DMatrixView::from_slice_with_strides(from, weights.ncols(), traces * spaced, 1, channels);
            product.gemm(1.0, weights, &runs, 1.0);
        }
        let kept: Vec<&[f32]> = sums.chunks(spaced * outputs).map(|trace| &trace[..cells * outputs]).collect();
        Values { traces, channels: outputs, numbers: kept.concat() }
    }
}
