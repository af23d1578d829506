// @ts-check
// The gathers that the page holds, and where their traces stand. Times are in s after the shot, lengths in m.
"use strict";

/**
 * @typedef {Readonly<{time: number | null, error: number | null, valid: boolean, isPersonal: boolean}>} Break
 *   A first-break pick, or the lack of one.
 *
 * @typedef {object} Trace
 * @property {string} file The record whose row holds its pick.
 * @property {string} field That, as a field of the table.
 * @property {number} number Its number in the file.
 * @property {number[]} source x and z.
 * @property {number[]} receiver x and z.
 * @property {boolean} standsAtSource Whether it is in the gather of one receiver.
 * @property {number} start The time of the first sample that the page holds.
 * @property {number} interval
 * @property {number} count How many samples the page holds.
 * @property {number} peak Their largest magnitude; zero for a dead trace.
 * @property {{peak: number, isOpposite: boolean}[]} blows Those that it is the stack of.
 * @property {number | null} predicted
 * @property {string} stamp The last field of its row.
 * @property {Break} loaded The pick when the page was written.
 * @property {Break} saved The pick when picks.csv was last written.
 * @property {Break} pick The pick now.
 *
 * @typedef {object} Gather
 * @property {string} name The file, with the traces if the file gives other gathers too.
 * @property {number} doubt
 * @property {string[]} notes
 * @property {number[]} window
 * @property {number} period
 * @property {Trace[]} traces In file order.
 * @property {Element} packed The element that holds the samples.
 *
 * @typedef {{trace: Trace, position: number}} Station A trace at its place on the horizontal axis.
 *
 * @typedef {object} Spread
 * @property {string} label That of the horizontal axis.
 * @property {Station[]} stations From left to right.
 * @property {number} spacing The usual distance between neighbours.
 * @property {number | null} shot The position of the source, if the axis is a length.
 */

/** Traces closer than this share of the usual spacing could not be told apart with the mouse. */
const SMALLEST_GAP = 0.1;
/** The code of a trace's peak. */
const LARGEST_CODE = 32767;

/** @type {(id: string) => any} */
const byId = (id) => document.getElementById(id);

/** @type {(value: number, low: number, high: number) => number} */
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** @type {(values: number[]) => number | undefined} */
const median = (values) => [...values].sort((first, second) => first - second)[values.length >> 1];

/** @returns {Gather[]} In file order. */
function readGathers() {
  /** @type {Gather[]} */
  const all = [...document.querySelectorAll("script.gather")].map((element) => ({
    ...JSON.parse(String(element.textContent)),
    packed: element.nextElementSibling,
  }));
  /** @type {Map<string, number>} */
  const counts = new Map();
  const filled = all.filter((gather) => gather.traces.length > 0);
  for (const { traces: [{ file }] } of filled) counts.set(file, (counts.get(file) ?? 0) + 1);
  for (const gather of filled) {
    const { traces } = gather;
    for (const trace of traces) trace.pick = trace.saved = trace.loaded;
    const [first, last] = [traces[0], traces[traces.length - 1]];
    const part = counts.get(first.file) === 1 ? first.file : `${first.file}, traces ${first.number}–${last.number}`;
    gather.name = first.file === last.file || first.blows.length > 0 ? part : `Shot at x = ${first.source[0]} m`;
  }
  return filled;
}

/**
 * The samples of each trace, and then of its blows. A sample is peak × (code / 32767)³, with codes of 16 bits, low byte first.
 * @param {Gather} gather
 * @returns {Map<Trace, Float32Array[]>}
 */
function decodeSamples(gather) {
  const text = atob(String(gather.packed.textContent));
  const bytes = new Uint8Array(text.length).map((_, index) => text.charCodeAt(index));
  const codes = new DataView(bytes.buffer);
  const decoded = new Map();
  let offset = 0;
  for (const trace of gather.traces) {
    const decode = (/** @type {{peak: number}} */ { peak }) => {
      const samples = new Float32Array(trace.count);
      for (let index = 0; index < trace.count; index++, offset += Int16Array.BYTES_PER_ELEMENT) {
        samples[index] = peak * (codes.getInt16(offset, true) / LARGEST_CODE) ** 3;
      }
      return samples;
    };
    decoded.set(trace, [trace, ...trace.blows].map(decode));
  }
  return decoded;
}

/**
 * @param {Trace[]} traces
 * @param {(trace: Trace, index: number) => number} positionOf
 */
function arrange(traces, positionOf) {
  const stations = traces.map((trace, index) => ({ trace, position: positionOf(trace, index) }));
  stations.sort((first, second) => first.position - second.position);
  const gaps = stations.slice(1).map((station, index) => station.position - stations[index].position);
  // A lone trace has no neighbour, and any spacing serves.
  const spacing = median(gaps) ?? 1;
  return { stations, spacing, isDistinct: gaps.every((gap) => gap > SMALLEST_GAP * spacing) };
}

/**
 * Stands the traces at their x, or down a borehole at their z, so that slopes are slownesses. Where the
 * positions do not tell them apart, they stand in the order of the record.
 * @param {Gather} gather
 * @returns {Spread}
 */
function spreadOf({ traces }) {
  const [{ standsAtSource, source, receiver }] = traces;
  const [kind, shared] = standsAtSource ? ["Shot", receiver] : ["Receiver", source];
  const placeOf = (/** @type {Trace} */ trace) => (standsAtSource ? trace.source : trace.receiver);
  const length = (/** @type {number} */ axis) => {
    const values = traces.map((trace) => placeOf(trace)[axis]);
    return values.reduce((most, value) => Math.max(most, value)) - values.reduce((least, value) => Math.min(least, value));
  };
  const axis = length(1) > length(0) ? 1 : 0;
  const byPosition = arrange(traces, (trace) => placeOf(trace)[axis]);
  if (!byPosition.isDistinct) return { ...arrange(traces, (_, index) => index + 1), label: "Traces in order", shot: null };
  return { ...byPosition, label: `${kind} ${["x", "elevation"][axis]} (m)`, shot: shared[axis] };
}

/**
 * Where the first break of a trace should be, from the times that `timeOf` gives: its own, or else the
 * prediction, or else the line between its nearest neighbours that have one.
 * @param {Station[]} stations
 * @param {number} index
 * @param {(trace: Trace) => number | null} timeOf
 * @returns {number | null}
 */
function expectedTime(stations, index, timeOf) {
  const { trace, position } = stations[index];
  const own = timeOf(trace) ?? trace.predicted;
  if (own !== null) return own;
  const nearest = (/** @type {number} */ step) => {
    for (let other = index + step; stations[other]; other += step) {
      const time = timeOf(stations[other].trace);
      if (time !== null) return { time, distance: Math.abs(stations[other].position - position) };
    }
    return null;
  };
  const left = nearest(-1);
  const right = nearest(1);
  if (!left || !right) return (left ?? right)?.time ?? null;
  return left.time + ((right.time - left.time) * left.distance) / (left.distance + right.distance);
}

const gathers = readGathers();
