// @ts-check
// What is shown: the gather, the ranges of position and time, and their mapping to CSS pixels.
"use strict";

/** @typedef {{x: number, y: number}} Pixel From the plot's top left corner. */

/** Room for the axes' ticks and labels, in pixels. */
const MARGIN = { left: 58, right: 12, top: 22, bottom: 40 };
/** The first view reaches this many periods before and after the window, to show whole lobes. */
const VIEW_PERIODS = [0.25, 0.75];
/** The closest zoom shows this many periods, which is about ten of the samples that the page holds. */
const CLOSEST_PERIODS = 0.25;

/** A range of one axis, which can be zoomed and panned within limits. */
class Span {
  /**
   * @param {number[]} first The range at first.
   * @param {number[]} limits
   * @param {number} shortest
   */
  constructor([low, high], limits, shortest) {
    this.low = low;
    this.length = high - low;
    this.limits = [Math.min(low, limits[0]), Math.max(high, limits[1])];
    this.shortest = Math.min(shortest, this.length);
  }

  /** @param {number} value */
  fractionOf(value) {
    return (value - this.low) / this.length;
  }

  /** @param {number} fraction */
  valueAt(fraction) {
    return this.low + fraction * this.length;
  }

  /** @param {number} fraction Of its length. */
  pan(fraction) {
    this.low = clamp(this.valueAt(fraction), this.limits[0], this.limits[1] - this.length);
  }

  /**
   * @param {number} factor Above 1 to look closer.
   * @param {number} fixed The value that stays in its place.
   */
  zoom(factor, fixed) {
    const fraction = clamp(this.fractionOf(fixed), 0, 1);
    const anchor = this.valueAt(fraction);
    this.length = clamp(this.length / factor, this.shortest, this.limits[1] - this.limits[0]);
    this.low = anchor - fraction * this.length;
    this.pan(0);
  }

  /**
   * Pans no further than is needed to show `value` with `room` on either side.
   * @param {number} value
   * @param {number} room
   */
  reveal(value, room) {
    const margin = Math.min(room, this.length / 2);
    this.low = clamp(this.low, value + margin - this.length, value - margin);
    this.pan(0);
  }
}

/** A gather on the screen. */
class View {
  /** @param {Gather} gather */
  constructor(gather) {
    this.gather = gather;
    this.spread = spreadOf(gather);
    const { stations, spacing } = this.spread;
    const ends = [stations[0].position - spacing, stations[stations.length - 1].position + spacing];
    this.across = new Span(ends, ends, 2 * spacing);
    const { window, period } = gather;
    const first = [window[0] - VIEW_PERIODS[0] * period, window[1] + VIEW_PERIODS[1] * period];
    const held = gather.traces
      .filter((trace) => trace.count > 0)
      .reduce(([low, high], { start, count, interval }) => [Math.min(low, start), Math.max(high, start + count * interval)], first);
    this.down = new Span(first, held, CLOSEST_PERIODS * period);
    /** The index of the station that the keys act on. */
    this.selected = 0;
    /** @type {Float32Array[][]} For each station, its own and then those of its blows. */
    this.amplitudes = [];
    this.frame = { left: MARGIN.left, top: MARGIN.top, width: 1, height: 1 };
    this.fit();
  }

  /** Takes the size of the plot. */
  fit() {
    const { width, height } = byId("plot").getBoundingClientRect();
    this.frame.width = Math.max(1, Math.floor(width) - MARGIN.left - MARGIN.right);
    this.frame.height = Math.max(1, Math.floor(height) - MARGIN.top - MARGIN.bottom);
  }

  /** @param {number} position */
  xOf(position) {
    return this.frame.left + this.frame.width * this.across.fractionOf(position);
  }

  /** @param {number} time */
  yOf(time) {
    return this.frame.top + this.frame.height * this.down.fractionOf(time);
  }

  /** @param {number} x */
  positionAt(x) {
    return this.across.valueAt((x - this.frame.left) / this.frame.width);
  }

  /** @param {number} y */
  timeAt(y) {
    return this.down.valueAt((y - this.frame.top) / this.frame.height);
  }

  /** The usual distance between traces, in pixels. */
  get pitch() {
    return (this.frame.width * this.spread.spacing) / this.across.length;
  }

  /**
   * The index of the nearest station.
   * @param {number} x
   */
  stationAt(x) {
    const { stations } = this.spread;
    const position = this.positionAt(x);
    const distance = (/** @type {number} */ index) => Math.abs(stations[index].position - position);
    return stations.reduce((nearest, _, index) => (distance(index) < distance(nearest) ? index : nearest), 0);
  }

  /**
   * The nearest pixel inside the frame.
   * @param {Pixel} pixel
   */
  confine({ x, y }) {
    const { left, top, width, height } = this.frame;
    return { x: clamp(x, left, left + width), y: clamp(y, top, top + height) };
  }

  /** @param {Pixel} pixel */
  contains(pixel) {
    const { x, y } = this.confine(pixel);
    return x === pixel.x && y === pixel.y;
  }

  /**
   * The time of a station's pick, or where one would be added.
   * @param {number} index
   */
  cursorTime(index) {
    return expectedTime(this.spread.stations, index, ({ pick }) => pick.time) ?? this.down.valueAt(1 / 2);
  }

  /**
   * Selects a station, and pans to it and its pick.
   * @param {number} index
   */
  select(index) {
    const { stations, spacing } = this.spread;
    this.selected = clamp(index, 0, stations.length - 1);
    this.across.reveal(stations[this.selected].position, spacing);
    this.down.reveal(this.cursorTime(this.selected), VIEW_PERIODS[0] * this.gather.period);
  }
}
