// @ts-check
// Everything that the mouse does, by keys alone.
"use strict";

/** An arrow moves a pick by this many pixels, so that zooming in makes the steps finer. */
const NUDGE = { plain: 1, shifted: 10 };
/** Two presses about double the zoom. */
const KEY_ZOOM = Math.SQRT2;
/** A press pans by this share of the view, which leaves most of it to keep one's place by. */
const KEY_PAN = 0.2;

/**
 * Drags the selected pick to the next trace, along the slope from the pick behind it. The slope is
 * mirrored where the drag passes the shot, since times grow with the distance from it.
 * @type {(editor: Editor, direction: number) => void}
 */
function carryPick(editor, direction) {
  const { view } = editor;
  const { stations, shot } = view.spread;
  const [behind, here, ahead] = [-direction, 0, direction].map((step) => stations[view.selected + step]);
  if (!ahead) return;
  const distance = (/** @type {Station} */ { position }) => (shot === null ? position : Math.abs(position - shot));
  const time = view.cursorTime(view.selected);
  const earlier = behind?.trace.pick.time ?? null;
  const run = behind ? distance(here) - distance(behind) : 0;
  const hasSlope = earlier !== null && Math.abs(run) > SMALLEST_GAP * view.spread.spacing;
  const slope = hasSlope ? (time - earlier) / run : 0;
  editor.pick(view.selected + direction, time + slope * (distance(ahead) - distance(here)));
}

/** @param {HTMLSelectElement} select */
function chooseNext(select) {
  select.selectedIndex = (select.selectedIndex + 1) % select.length;
  select.dispatchEvent(new Event("input"));
}

/**
 * What each key does, by its name in lower case.
 * @type {(editor: Editor, isShifted: boolean) => Record<string, (() => void) | undefined>}
 */
function plainKeys(editor, isShifted) {
  const { view } = editor;
  const time = view.cursorTime(view.selected);
  const zoom = isShifted ? 1 / KEY_ZOOM : KEY_ZOOM;
  const sideways = (/** @type {number} */ direction) => () => {
    if (isShifted) carryPick(editor, direction);
    view.select(view.selected + direction);
  };
  const nudge = (/** @type {number} */ direction) => () => {
    const pixels = direction * (isShifted ? NUDGE.shifted : NUDGE.plain);
    editor.pick(view.selected, time + (pixels * view.down.length) / view.frame.height);
    view.select(view.selected);
  };
  return {
    arrowleft: sideways(-1),
    arrowright: sideways(1),
    arrowup: nudge(-1),
    arrowdown: nudge(1),
    enter: nudge(0),
    delete: () => editor.delete(view.selected),
    backspace: () => editor.delete(view.selected),
    r: () => editor.release(view.selected),
    n: () => editor.step(1),
    p: () => editor.step(-1),
    pagedown: () => editor.step(1),
    pageup: () => editor.step(-1),
    z: () => view.down.zoom(zoom, time),
    x: () => view.across.zoom(zoom, view.spread.stations[view.selected].position),
    w: () => view.down.pan(-KEY_PAN),
    s: () => view.down.pan(KEY_PAN),
    a: () => view.across.pan(-KEY_PAN),
    d: () => view.across.pan(KEY_PAN),
    home: () => editor.show(view.gather),
    "+": () => byId("gain").stepUp(),
    "=": () => byId("gain").stepUp(),
    "-": () => byId("gain").stepDown(),
    i: () => byId("image").click(),
    l: () => byId("low-pass").click(),
    f: () => byId("flip").click(),
    k: () => byId("blows").click(),
    o: () => byId("file-order").click(),
    b: () => chooseNext(byId("balance")),
  };
}

/**
 * What each key does with Ctrl, or Command.
 * @type {(editor: Editor, isShifted: boolean) => Record<string, (() => void) | undefined>}
 */
function controlKeys(editor, isShifted) {
  return {
    z: () => editor.visit(isShifted ? edits.redo() : edits.undo()),
    y: () => editor.visit(edits.redo()),
    s: () => editor.save(),
  };
}

/**
 * Whether a control that has the focus needs the key for itself.
 * @type {(event: KeyboardEvent) => boolean}
 */
function belongsToControl({ target, key }) {
  if (!(target instanceof Element)) return false;
  if (target.matches("select, [type=range]")) return /^(Arrow|Page|Home|Enter)/.test(key);
  return key === "Enter" && target.matches("button, summary");
}

/** @param {Editor} editor */
function enableKeys(editor) {
  addEventListener("keydown", (event) => {
    if (event.altKey || belongsToControl(event)) return;
    const keys = event.ctrlKey || event.metaKey ? controlKeys : plainKeys;
    const action = keys(editor, event.shiftKey)[event.key.toLowerCase()];
    if (!action) return;
    event.preventDefault();
    // A key that is held down makes one edit.
    if (!event.repeat) edits.finish();
    byId("readout").hidden = true;
    action();
    editor.refresh();
  });
}
