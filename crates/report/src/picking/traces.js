// @ts-check
// Drawing the traces, as wiggles or as an image. Lengths are in CSS pixels.
"use strict";

/** Lobes are lighter than the line, so that picks stand out on them. */
const LOBE_COLOUR = "#6b7078";
const DEAD_COLOUR = "#bbb";
/** The blows of a stack, and those that were subtracted: blue and orange, which differ for every eye. */
const BLOW_COLOURS = ["#0072b2", "#d55e00"];
const WIGGLE_WIDTH = 0.8;
/** Wiggles are clipped at this share of the trace spacing, so that neighbours do not touch. */
const WIGGLE_ROOM = 0.47;
/** And at this many pixels, since a wider wiggle is hard to read as one trace. */
const WIDEST_WIGGLE = 90;
/** At no gain a first break is drawn this many times the room that it has, which makes its onset sharp. */
const OVERDRIVE = 1.5;
/** The brightest value of a colour channel. */
const WHITE = 255;

/** @type {(pen: Pen, view: View, gain: number, hasBlows: boolean) => void} */
function drawWiggles(pen, view, gain, hasBlows) {
  const { left, top, width, height } = view.frame;
  const room = Math.min(WIGGLE_ROOM * view.pitch, WIDEST_WIGGLE);
  view.spread.stations.forEach(({ trace, position }, station) => {
    const x = view.xOf(position);
    if (x + room < left || x - room > left + width) return;
    if (trace.peak === 0) return drawRule(pen, DEAD_COLOUR, x, top, 0, height);
    const indexAt = (/** @type {number} */ y) => clamp((view.timeAt(y) - trace.start) / trace.interval, 0, trace.count - 1);
    const first = Math.floor(indexAt(top));
    const last = Math.ceil(indexAt(top + height));
    const yAt = (/** @type {number} */ index) => view.yOf(trace.start + index * trace.interval);
    const [wiggle, ...blows] = view.amplitudes[station].slice(0, hasBlows ? undefined : 1).map((amplitudes) => {
      const path = new Path2D();
      for (let index = first; index <= last; index++) path.lineTo(x + room * clamp(gain * amplitudes[index], -1, 1), yAt(index));
      return path;
    });
    const lobes = new Path2D(wiggle);
    lobes.lineTo(x, yAt(last));
    lobes.lineTo(x, yAt(first));
    pen.save();
    pen.beginPath();
    pen.rect(x, top, room, height);
    pen.clip();
    pen.fillStyle = blows.length > 0 ? DEAD_COLOUR : LOBE_COLOUR;
    pen.fill(lobes);
    pen.restore();
    pen.lineWidth = WIGGLE_WIDTH;
    pen.lineJoin = "bevel";
    // Many blows together are no darker than a pair.
    pen.globalAlpha = Math.min(1, 2 / blows.length);
    blows.forEach((blow, index) => {
      pen.strokeStyle = BLOW_COLOURS[Number(trace.blows[index].isOpposite)];
      pen.stroke(blow);
    });
    pen.globalAlpha = 1;
    pen.strokeStyle = INK;
    pen.lineWidth = blows.length > 0 ? 2 * WIGGLE_WIDTH : WIGGLE_WIDTH;
    pen.stroke(wiggle);
  });
}

/**
 * Each trace as a grey strip that is dark where a wiggle is filled. A gap in the spread stays blank.
 * @type {(pen: Pen, view: View, gain: number) => void}
 */
function drawImage(pen, view, gain) {
  const { stations, spacing } = view.spread;
  const strips = document.createElement("canvas");
  strips.width = stations.length;
  strips.height = Math.ceil(view.frame.height * devicePixelRatio);
  const image = new ImageData(strips.width, strips.height);
  const channels = image.data.length / (image.width * image.height);
  stations.forEach(({ trace }, station) => {
    const [amplitudes] = view.amplitudes[station];
    for (let row = 0; row < image.height; row++) {
      const place = (view.down.valueAt((row + 1 / 2) / image.height) - trace.start) / trace.interval;
      const index = Math.floor(place);
      if (!(index >= 0 && index + 1 < amplitudes.length)) continue;
      const amplitude = amplitudes[index] + (place - index) * (amplitudes[index + 1] - amplitudes[index]);
      const start = channels * (row * image.width + station);
      image.data.fill((WHITE * (1 - Math.tanh(gain * amplitude))) / 2, start, start + channels - 1);
      image.data[start + channels - 1] = WHITE;
    }
  });
  strips.getContext("2d")?.putImageData(image, 0, 0);
  pen.imageSmoothingEnabled = false;
  stations.forEach(({ position }, station) => {
    const edge = (/** @type {number} */ side) => {
      const gap = Math.abs((stations[station + side]?.position ?? position + spacing) - position);
      return Math.round(view.xOf(position + side * Math.min(gap / 2, spacing)) * devicePixelRatio) / devicePixelRatio;
    };
    pen.drawImage(strips, station, 0, 1, strips.height, edge(-1), view.frame.top, edge(1) - edge(-1), view.frame.height);
  });
}

/**
 * @param {View} view
 * @param {{isImage: boolean, hasBlows: boolean, gain: number}} settings The gain is negative to flip the polarity.
 */
function drawTraces(view, { isImage, hasBlows, gain }) {
  const pen = penFor(byId("traces"));
  pen.save();
  clipToFrame(pen, view);
  if (isImage) drawImage(pen, view, OVERDRIVE * gain);
  else drawWiggles(pen, view, OVERDRIVE * gain, hasBlows);
  pen.restore();
  drawAxes(pen, view);
}
