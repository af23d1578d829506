// @ts-check
// The text about gathers, traces and picks. Names and notes only ever become text nodes.
"use strict";

/** The readout's distance from the pointer, in pixels, which clears the cursor. */
const READOUT_DISTANCE = 18;

/** @type {(seconds: number) => string} */
const milliseconds = (seconds) => `${(seconds * MILLISECONDS_PER_SECOND).toFixed(2)} ms`;

/** @type {(length: number) => string} */
const metres = (length) => `${Number(Number(length).toFixed(2))} m`;

/** @type {(pick: Break) => string} */
function describePick({ time, error, valid, isPersonal }) {
  if (time === null) return isPersonal ? "deleted by a person" : "no pick";
  const value = error === null ? milliseconds(time) : `${milliseconds(time)} ± ${milliseconds(error)}`;
  return `${isPersonal ? "person's" : "automatic"} pick ${value}${valid ? "" : ", not used"}`;
}

/** @type {(trace: Trace) => string[]} */
function describeTrace({ number, source, receiver, count, peak, pick, predicted }) {
  const offset = Math.hypot(receiver[0] - source[0], receiver[1] - source[1]);
  const fault = count === 0 ? " (no samples here)" : peak === 0 ? " (dead)" : "";
  const lines = [`Trace ${number}${fault}, offset ${metres(offset)}`, describePick(pick)];
  return predicted === null ? lines : [...lines, `predicted ${milliseconds(predicted)}`];
}

/** @type {(gather: Gather) => string} */
function describeGather({ traces }) {
  const picked = traces.filter(({ pick }) => pick.valid && pick.time !== null).length;
  const personal = traces.filter(({ pick }) => pick.isPersonal).length;
  return `x ${metres(traces[0].source[0])} · ${picked} of ${traces.length} picked${personal ? ` · ${personal} edited` : ""}`;
}

/**
 * Fills a gather's entry in the list.
 * @type {(item: HTMLElement, gather: Gather) => void}
 */
function fillEntry(item, gather) {
  const add = (/** @type {string} */ tag, /** @type {Partial<HTMLElement>} */ properties) =>
    item.appendChild(Object.assign(document.createElement(tag), properties));
  item.replaceChildren();
  add("span", { textContent: gather.name });
  const bar = add("span", { className: "doubt", title: `Doubt ${gather.doubt.toFixed(2)}` });
  bar.style.setProperty("--doubt", `${100 * gather.doubt}%`);
  add("small", { textContent: describeGather(gather) });
  for (const note of gather.notes) add("small", { className: "note", textContent: note });
}

/**
 * Describes what lies under the pointer, above it and to its right unless the window ends there.
 * @type {(view: View, pixel: Pixel) => void}
 */
function showReadout(view, pixel) {
  const readout = byId("readout");
  readout.hidden = !view.contains(pixel);
  if (readout.hidden) return;
  const { trace } = view.spread.stations[view.stationAt(pixel.x)];
  readout.textContent = [milliseconds(view.timeAt(pixel.y)), ...describeTrace(trace)].join("\n");
  const box = byId("plot").getBoundingClientRect();
  readout.style.left = `${Math.min(box.left + pixel.x + READOUT_DISTANCE, box.right - readout.offsetWidth)}px`;
  readout.style.top = `${box.top + pixel.y - READOUT_DISTANCE - readout.offsetHeight}px`;
}
