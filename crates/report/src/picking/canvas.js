// @ts-check
// Drawing sharply on any screen. Lengths are in CSS pixels.
"use strict";

/** @typedef {CanvasRenderingContext2D} Pen */

const INK = "#222";

/**
 * Clears a canvas, and gives it one pixel for each of the screen's.
 * @param {HTMLCanvasElement} canvas
 */
function penFor(canvas) {
  const { width, height } = canvas.getBoundingClientRect();
  canvas.width = Math.round(width * devicePixelRatio);
  canvas.height = Math.round(height * devicePixelRatio);
  const pen = /** @type {Pen} */ (canvas.getContext("2d"));
  pen.scale(devicePixelRatio, devicePixelRatio);
  return pen;
}

/** @type {(pen: Pen, view: View) => void} */
function clipToFrame(pen, { frame }) {
  pen.beginPath();
  pen.rect(frame.left, frame.top, frame.width, frame.height);
  pen.clip();
}

/**
 * A level or upright line, on whole pixels of the screen.
 * @type {(pen: Pen, colour: string, x: number, y: number, width: number, height: number) => void}
 */
function drawRule(pen, colour, x, y, width, height) {
  const snapped = (/** @type {number} */ length) => Math.round(length * devicePixelRatio) / devicePixelRatio;
  const thinnest = Math.max(1, Math.floor(devicePixelRatio)) / devicePixelRatio;
  pen.fillStyle = colour;
  pen.fillRect(snapped(x - thinnest / 2), snapped(y - thinnest / 2), snapped(width) + thinnest, snapped(height) + thinnest);
}
