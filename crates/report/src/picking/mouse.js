// @ts-check
// Picking, panning and zooming with the mouse.
"use strict";

/** @typedef {(from: Pixel, to: Pixel) => void} Drag What each movement does while a button is down. */

const BUTTON = { middle: 1, right: 2 };
/** A hand that drags straight up or down strays by about this many pixels. */
const STRAY = 3;
/** Scrolling by this many pixels doubles the zoom: about three notches of a wheel. */
const SCROLL_PER_DOUBLING = 350;
/** The pixels in a line, for browsers that count scrolling in lines, three to a notch. */
const SCROLL_PER_LINE = 40;

/** @type {(event: MouseEvent) => Pixel} */
function pixelOf(event) {
  const box = byId("plot").getBoundingClientRect();
  return { x: event.clientX - box.left, y: event.clientY - box.top };
}

/**
 * Applies `apply` to every trace that a drag passes, however fast it goes.
 *
 * A trace gets the time at which the pointer crossed its axis. Until then the nearest trace follows the
 * pointer, and so does the first until the drag leaves it, which is how one pick is moved.
 * @param {View} view
 * @param {Pixel} start
 * @param {(index: number, time: number) => void} apply
 * @returns {Drag}
 */
function dragAlongTraces(view, start, apply) {
  const first = view.stationAt(start.x);
  /** @type {Map<number, number>} The times that stations keep once the pointer has gone on. */
  const settled = new Map();
  let hasLeftFirst = false;
  return (rawFrom, rawTo) => {
    const from = view.confine(rawFrom);
    const to = view.confine(rawTo);
    const nearest = view.stationAt(to.x);
    view.spread.stations.forEach(({ position }, index) => {
      const fraction = (view.xOf(position) - from.x) / (to.x - from.x);
      if (!(fraction >= 0 && fraction <= 1)) return;
      const time = view.timeAt(from.y + fraction * (to.y - from.y));
      settled.set(index, time);
      apply(index, time);
    });
    if (!hasLeftFirst && nearest === first) {
      if (Math.abs(to.x - start.x) <= STRAY) settled.set(first, view.timeAt(to.y));
    } else if (!hasLeftFirst) {
      hasLeftFirst = true;
      apply(first, settled.get(first) ?? view.timeAt(start.y));
    }
    if (!hasLeftFirst || !settled.has(nearest)) apply(nearest, view.timeAt(to.y));
    view.selected = nearest;
  };
}

/** @type {(editor: Editor, event: PointerEvent) => Drag} */
function startDrag(editor, event) {
  const { view } = editor;
  const isPanning = event.button === BUTTON.middle || event.shiftKey;
  const tool = isPanning ? "pan" : event.button === BUTTON.right ? "delete" : byId("tool").value;
  if (tool === "pan") {
    return (from, to) => {
      view.across.pan((from.x - to.x) / view.frame.width);
      view.down.pan((from.y - to.y) / view.frame.height);
    };
  }
  return dragAlongTraces(view, pixelOf(event), (index, time) => {
    // A key may have changed the gather while the button was down.
    if (editor.view !== view) return;
    if (tool === "delete") editor.delete(index);
    else if (tool === "release") editor.release(index);
    else editor.pick(index, time);
  });
}

/**
 * The wheel zooms time, with Shift the traces, and with Ctrl, which is also how a pinch arrives, both.
 * @type {(view: View, event: WheelEvent) => void}
 */
function zoomByWheel(view, event) {
  const { x, y } = pixelOf(event);
  const unit = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : SCROLL_PER_LINE;
  // Some systems turn the wheel sideways while Shift is down.
  const scrolled = event.shiftKey ? event.deltaY || event.deltaX : event.deltaY;
  const factor = 2 ** ((-scrolled * unit) / SCROLL_PER_DOUBLING);
  if (event.shiftKey || event.ctrlKey) view.across.zoom(factor, view.positionAt(x));
  else view.across.pan((event.deltaX * unit) / view.frame.width);
  if (!event.shiftKey) view.down.zoom(factor, view.timeAt(y));
}

/** @param {Editor} editor */
function enableMouse(editor) {
  /** @type {HTMLElement} */
  const plot = byId("plot");
  /** @type {Drag | null} */
  let drag = null;
  let last = { x: 0, y: 0 };
  const follow = (/** @type {MouseEvent} */ event) => {
    const pixel = pixelOf(event);
    drag?.(last, pixel);
    if (drag) editor.refresh();
    last = pixel;
    showReadout(editor.view, pixel);
  };
  plot.addEventListener("pointerdown", (event) => {
    if (!event.isPrimary || event.button > BUTTON.right || !editor.view.contains(pixelOf(event))) return;
    edits.finish();
    plot.setPointerCapture(event.pointerId);
    last = pixelOf(event);
    drag = startDrag(editor, event);
    follow(event);
  });
  plot.addEventListener("pointermove", (event) => event.isPrimary && follow(event));
  for (const kind of ["pointerup", "pointercancel"]) {
    plot.addEventListener(kind, () => {
      drag = null;
      edits.finish();
    });
  }
  plot.addEventListener("pointerleave", () => (byId("readout").hidden = true));
  plot.addEventListener("contextmenu", (event) => event.preventDefault());
  const onWheel = (/** @type {WheelEvent} */ event) => {
    event.preventDefault();
    zoomByWheel(editor.view, event);
    editor.refresh();
    showReadout(editor.view, pixelOf(event));
  };
  plot.addEventListener("wheel", onWheel, { passive: false });
}
