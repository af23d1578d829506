// @ts-check
// Drawing the frame and its axes. Lengths are in CSS pixels.
"use strict";

const GRID_COLOUR = "#0000001a";
const AXIS_FONT = "12px system-ui, sans-serif";
/** The least distances between labelled ticks, which leave a gap between labels. */
const TICK_DISTANCE = { position: 70, time: 42, trace: 30 };
const TICK_LENGTH = 4;
/** From the frame to the ticks' labels, and to the axes' names. */
const LABEL_DISTANCE = { tick: 7, position: 24, time: 44 };
const MILLISECONDS_PER_SECOND = 1000;

/**
 * Round values in `span`, with their labels in units of which `perUnit` make one of the span's.
 * @param {Span} span
 * @param {number} most How many there is room for.
 * @param {number} perUnit
 */
function ticksOf(span, most, perUnit) {
  const least = (span.length * perUnit) / Math.max(most, 2);
  const power = 10 ** Math.floor(Math.log10(least));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
  const format = new Intl.NumberFormat("en", { useGrouping: false, maximumSignificantDigits: 12 });
  const first = Math.ceil((span.low * perUnit) / step);
  const length = Math.floor((span.valueAt(1) * perUnit) / step) - first + 1;
  const labelled = Array.from({ length }, (_, count) => (first + count) * step);
  return labelled.map((value) => ({ value: value / perUnit, label: format.format(value).replace("-", "−") }));
}

/** @type {(pen: Pen, view: View) => void} */
function drawTimeAxis(pen, view) {
  const { left, top, width, height } = view.frame;
  pen.textAlign = "right";
  pen.textBaseline = "middle";
  for (const { value, label } of ticksOf(view.down, height / TICK_DISTANCE.time, MILLISECONDS_PER_SECOND)) {
    drawRule(pen, GRID_COLOUR, left, view.yOf(value), width, 0);
    drawRule(pen, INK, left - TICK_LENGTH, view.yOf(value), TICK_LENGTH, 0);
    pen.fillText(label, left - LABEL_DISTANCE.tick, view.yOf(value));
  }
  pen.save();
  pen.translate(left - LABEL_DISTANCE.time, top + height / 2);
  pen.rotate(-Math.PI / 2);
  pen.textAlign = "center";
  pen.textBaseline = "bottom";
  pen.fillText("Time after the shot (ms)", 0, 0);
  pen.restore();
}

/** @type {(pen: Pen, view: View) => void} */
function drawPositionAxis(pen, view) {
  const { left, top, width, height } = view.frame;
  const { label, shot } = view.spread;
  const bottom = top + height;
  pen.textAlign = "center";
  pen.textBaseline = "top";
  pen.fillText(label, left + width / 2, bottom + LABEL_DISTANCE.position);
  if (shot === null) return;
  for (const tick of ticksOf(view.across, width / TICK_DISTANCE.position, 1)) {
    drawRule(pen, INK, view.xOf(tick.value), bottom, 0, TICK_LENGTH);
    pen.fillText(tick.label, view.xOf(tick.value), bottom + LABEL_DISTANCE.tick);
  }
}

/** @type {(pen: Pen, view: View) => void} */
function drawTraceNumbers(pen, view) {
  const { left, top } = view.frame;
  pen.textBaseline = "bottom";
  pen.textAlign = "right";
  pen.fillText("Trace", left - LABEL_DISTANCE.tick, top - LABEL_DISTANCE.tick);
  pen.textAlign = "center";
  let lastLabelled = -Infinity;
  for (const { trace, position } of view.spread.stations) {
    const x = view.xOf(position);
    if (!view.contains({ x, y: top }) || x - lastLabelled < TICK_DISTANCE.trace) continue;
    drawRule(pen, INK, x, top - TICK_LENGTH, 0, TICK_LENGTH);
    pen.fillText(String(trace.number), x, top - LABEL_DISTANCE.tick);
    lastLabelled = x;
  }
}

/** @type {(pen: Pen, view: View) => void} */
function drawAxes(pen, view) {
  const { left, top, width, height } = view.frame;
  for (const x of [left, left + width]) drawRule(pen, INK, x, top, 0, height);
  for (const y of [top, top + height]) drawRule(pen, INK, left, y, width, 0);
  pen.font = AXIS_FONT;
  drawTimeAxis(pen, view);
  drawPositionAxis(pen, view);
  drawTraceNumbers(pen, view);
}
