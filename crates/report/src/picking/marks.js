// @ts-check
// Drawing the picks, the prediction and the selection over the traces. Lengths are in CSS pixels.
"use strict";

/** @typedef {"automatic" | "personal" | "unused" | "deleted" | "shot"} Mark */

const AUTOMATIC_COLOUR = "#d62728";
const PERSONAL_COLOUR = "#1f5fa8";
const PREDICTED_COLOUR = "#00a087";
const SHOT_COLOUR = "#d99000";
const SELECTION_COLOUR = "#d9900030";
const LINE_WIDTH = 1.5;
/** A white rim of this width keeps a line visible on lobes and on the image. */
const HALO_WIDTH = 3.5;
const PREDICTED_DASHES = [6, 4];
/** A mark's radius is this share of the trace spacing, within limits that keep it visible but off the onset. */
const MARK_SIZE = { share: 0.17, least: 2, most: 4 };
/** Marks with corners are this much larger than dots, so that they look as heavy. */
const CORNER_RATIO = 1.5;
/** The side of a sample in the legend. */
const SAMPLE_SIZE = 18;

/** @type {(pen: Pen, path: Path2D, colour: string) => void} */
function strokeWithHalo(pen, path, colour) {
  pen.lineWidth = HALO_WIDTH;
  pen.strokeStyle = "#fffc";
  pen.stroke(path);
  pen.lineWidth = LINE_WIDTH;
  pen.strokeStyle = colour;
  pen.stroke(path);
}

/**
 * Marks differ in shape as well as colour, so that they can be told apart in grey.
 * @type {(pen: Pen, mark: Mark, pixel: Pixel, radius: number) => void}
 */
function drawMark(pen, mark, { x, y }, radius) {
  const reach = CORNER_RATIO * radius;
  const dot = `M${x - radius} ${y}a${radius} ${radius} 0 1 0 ${2 * radius} 0a${radius} ${radius} 0 1 0 ${-2 * radius} 0`;
  const diamond = `M${x - reach} ${y}L${x} ${y - reach}L${x + reach} ${y}L${x} ${y + reach}Z`;
  const cross = `M${x - reach} ${y - reach}L${x + reach} ${y + reach}M${x - reach} ${y + reach}L${x + reach} ${y - reach}`;
  const triangle = `M${x - reach} ${y + radius}L${x} ${y - reach}L${x + reach} ${y + radius}Z`;
  const [outline, colour, filling] = {
    automatic: [dot, AUTOMATIC_COLOUR, AUTOMATIC_COLOUR],
    personal: [diamond, PERSONAL_COLOUR, PERSONAL_COLOUR],
    unused: [dot, AUTOMATIC_COLOUR, "#fff"],
    deleted: [cross, PERSONAL_COLOUR, PERSONAL_COLOUR],
    shot: [triangle, SHOT_COLOUR, SHOT_COLOUR],
  }[mark];
  const path = new Path2D(outline);
  strokeWithHalo(pen, path, colour);
  pen.fillStyle = filling;
  pen.fill(path);
}

/** @type {(pen: Pen, pixels: (Pixel | null)[]) => void} */
function drawPrediction(pen, pixels) {
  const path = new Path2D();
  pixels.forEach((pixel, index) => {
    if (!pixel) return;
    if (!pixels[index - 1]) path.moveTo(pixel.x - PREDICTED_DASHES[0], pixel.y);
    path.lineTo(pixel.x, pixel.y);
    if (!pixels[index + 1]) path.lineTo(pixel.x + PREDICTED_DASHES[0], pixel.y);
  });
  pen.setLineDash(PREDICTED_DASHES);
  strokeWithHalo(pen, path, PREDICTED_COLOUR);
  pen.setLineDash([]);
}

/** @type {(pen: Pen, view: View, index: number, radius: number) => void} */
function drawPick(pen, view, index, radius) {
  const { trace, position } = view.spread.stations[index];
  const { time, error, valid, isPersonal } = trace.pick;
  const x = view.xOf(position);
  if (time === null) {
    if (isPersonal) drawMark(pen, "deleted", { x, y: view.yOf(trace.loaded.time ?? view.cursorTime(index)) }, radius);
    return;
  }
  if (error !== null) {
    const early = view.yOf(time - error);
    const late = view.yOf(time + error);
    const bar = new Path2D(`M${x - radius} ${early}H${x + radius}M${x} ${early}V${late}M${x - radius} ${late}H${x + radius}`);
    strokeWithHalo(pen, bar, isPersonal ? PERSONAL_COLOUR : AUTOMATIC_COLOUR);
  }
  drawMark(pen, !valid ? "unused" : isPersonal ? "personal" : "automatic", { x, y: view.yOf(time) }, radius);
}

/** @param {View} view */
function drawMarks(view) {
  const pen = penFor(byId("marks"));
  const { stations, shot } = view.spread;
  const { top, height } = view.frame;
  clipToFrame(pen, view);
  const halfWidth = Math.min(view.pitch / 2, WIDEST_WIGGLE);
  pen.fillStyle = SELECTION_COLOUR;
  pen.fillRect(view.xOf(stations[view.selected].position) - halfWidth, top, 2 * halfWidth, height);
  if (shot !== null) drawMark(pen, "shot", { x: view.xOf(shot), y: top + height - 2 * MARK_SIZE.most }, MARK_SIZE.most);
  const predicted = stations.map(({ trace, position }) =>
    trace.predicted === null ? null : { x: view.xOf(position), y: view.yOf(trace.predicted) },
  );
  drawPrediction(pen, predicted);
  const radius = clamp(MARK_SIZE.share * view.pitch, MARK_SIZE.least, MARK_SIZE.most);
  for (const index of stations.keys()) drawPick(pen, view, index, radius);
}

function drawLegend() {
  const centre = { x: SAMPLE_SIZE / 2, y: SAMPLE_SIZE / 2 };
  const sample = (/** @type {string} */ label) => {
    const item = byId("legend").appendChild(document.createElement("li"));
    const canvas = document.createElement("canvas");
    canvas.style.width = canvas.style.height = `${SAMPLE_SIZE}px`;
    item.append(canvas, ` ${label}`);
    return penFor(canvas);
  };
  byId("legend").replaceChildren();
  drawMark(sample("automatic"), "automatic", centre, MARK_SIZE.most);
  drawMark(sample("person"), "personal", centre, MARK_SIZE.most);
  drawMark(sample("not used"), "unused", centre, MARK_SIZE.most);
  drawMark(sample("deleted"), "deleted", centre, MARK_SIZE.most);
  drawPrediction(sample("predicted"), [centre, { ...centre, x: SAMPLE_SIZE }]);
  drawMark(sample("shot"), "shot", centre, MARK_SIZE.most);
}
