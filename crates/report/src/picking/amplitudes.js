// @ts-check
// From a gather's samples to the amplitudes that are drawn: filtered, centred and balanced.
"use strict";

/** A first break's amplitude is its peak within this many periods of the onset: the first lobe or so. */
const BREAK_PERIODS = 0.6;
/** The zero line is the mean over this many periods before the onset, which takes out slow drift. */
const BASELINE_PERIODS = 1;
/** The low-pass filter halves this multiple of the dominant frequency, and takes 7 % off that frequency. */
const LOW_PASS_MULTIPLE = 3;

/**
 * Smooths with a Hann window, which has no delay and does not ring ahead of an onset. A window that
 * reaches h either way halves the frequency 1 / 2h.
 * @param {Float32Array} samples
 * @param {number} reach h, in samples.
 */
function lowPass(samples, reach) {
  const length = clamp(Math.ceil(reach), 1, samples.length);
  const weights = Array.from({ length }, (_, lag) => 1 + Math.cos((Math.PI * lag) / reach));
  return samples.map((_, centre) => {
    let sum = 0;
    let totalWeight = 0;
    for (let index = Math.max(0, centre - length + 1); index < Math.min(samples.length, centre + length); index++) {
      const weight = weights[Math.abs(index - centre)];
      sum += weight * samples[index];
      totalWeight += weight;
    }
    return sum / totalWeight;
  });
}

/** @type {(samples: Float32Array) => number} */
const peakOf = (samples) => samples.reduce((peak, sample) => Math.max(peak, Math.abs(sample)), 0);

/**
 * A trace about its level before `onset`, and the amplitude of its first break.
 * @param {Trace} trace
 * @param {Float32Array} samples
 * @param {number | null} onset
 * @param {number} period
 */
function centreOnBreak(trace, samples, onset, period) {
  if (onset === null || samples.length === 0) return { centred: samples, breakPeak: peakOf(samples) };
  const indexAt = (/** @type {number} */ periods) =>
    clamp(Math.round((onset + periods * period - trace.start) / trace.interval), 0, samples.length);
  const before = samples.subarray(indexAt(-BASELINE_PERIODS), indexAt(0));
  const baseline = before.reduce((sum, sample) => sum + sample / before.length, 0);
  const centred = samples.map((sample) => sample - baseline);
  return { centred, breakPeak: peakOf(centred.subarray(indexAt(0), indexAt(BREAK_PERIODS))) || peakOf(centred) };
}

/**
 * The amplitudes of each station and then of its blows, where 1 fills a trace's room at no gain. They depend on the
 * picks as loaded, so that a trace does not change its size while it is being picked.
 * @param {Gather} gather
 * @param {Station[]} stations
 * @param {{balance: string, isLowPassed: boolean}} settings
 * @returns {Float32Array[][]}
 */
function amplitudesOf(gather, stations, { balance, isLowPassed }) {
  const decoded = decodeSamples(gather);
  const traces = stations.map(({ trace }, index) => {
    const onset = expectedTime(stations, index, ({ loaded }) => loaded.time);
    return (decoded.get(trace) ?? [new Float32Array()]).map((raw) => {
      const samples = isLowPassed ? lowPass(raw, gather.period / (2 * LOW_PASS_MULTIPLE * trace.interval)) : raw;
      return centreOnBreak(trace, samples, onset, gather.period);
    });
  });
  const shared = median(traces.map(([{ breakPeak }]) => breakPeak).filter((peak) => peak > 0));
  return traces.map((all) => {
    const unit = balance === "break" ? all[0].breakPeak : balance === "trace" ? peakOf(all[0].centred) : shared;
    return all.map(({ centred }) => (unit ? centred.map((sample) => sample / unit) : centred));
  });
}
