// @ts-check
// Connects the controls, and shows the most doubtful gather.
"use strict";

/** @param {Editor} editor */
function enableControls(editor) {
  const buttons = {
    undo: () => editor.visit(edits.undo()),
    redo: () => editor.visit(edits.redo()),
    save: () => editor.save(),
    download: () => editor.save(download),
    previous: () => editor.step(-1),
    next: () => editor.step(1),
    "first-view": () => editor.show(editor.view.gather),
  };
  for (const [id, action] of Object.entries(buttons)) byId(id).addEventListener("click", action);
  for (const id of ["gain", "image", "flip", "blows"]) byId(id).addEventListener("input", () => editor.refresh());
  for (const id of ["balance", "low-pass"]) byId(id).addEventListener("input", () => editor.balance());
  byId("file-order").addEventListener("input", () => {
    editor.list();
    editor.show(editor.view.gather);
  });
}

/** Gives the keys back to the plot once the mouse has worked a control. */
function returnFocusAfterClicks() {
  let isByMouse = false;
  addEventListener("pointerdown", () => (isByMouse = true));
  addEventListener("keydown", () => (isByMouse = false));
  addEventListener("change", () => isByMouse && byId("plot").focus());
  addEventListener("click", ({ target }) => {
    if (isByMouse && target instanceof Element && target.matches("button, input, summary")) byId("plot").focus();
  });
}

/**
 * Redraws when the plot changes its size, or moves to a screen with other pixels.
 * @param {Editor} editor
 */
function followScreen(editor) {
  new ResizeObserver(() => editor.refresh()).observe(byId("plot"));
  const adapt = () => {
    drawLegend();
    editor.refresh();
    matchMedia(`(resolution: ${devicePixelRatio}dppx)`).addEventListener("change", adapt, { once: true });
  };
  adapt();
}

/** @param {BeforeUnloadEvent} event */
function askIfUnsaved(event) {
  if (edits.unsavedCount === 0) return;
  event.preventDefault();
  // Older browsers ask only if this is set.
  event.returnValue = true;
}

/**
 * Shows the edits that the page's other tabs make.
 * @param {Editor} editor
 */
function followOtherTabs(editor) {
  addEventListener("storage", ({ key }) => {
    const place = draftPlaces.get(String(key));
    if (!place) return;
    recallDrafts([String(key)]);
    const entry = editor.entries.get(place.gather);
    if (entry) fillEntry(entry, place.gather);
    editor.refresh();
  });
}

/**
 * Shows the gather that the address names after its `#`, by its number in file order. The report links to them so.
 * @param {Editor} editor
 */
function followLinks(editor) {
  const follow = () => {
    const gather = gathers[Number(/^#shot-(\d+)$/.exec(location.hash)?.[1]) - 1];
    if (gather) editor.show(gather);
  };
  addEventListener("hashchange", follow);
  follow();
}

recallDrafts(draftPlaces.keys());
byId("download").hidden = gathers.length === 0 || !canWriteFiles();
const editor = gathers.length > 0 ? new Editor() : null;
if (editor) {
  enableControls(editor);
  enableMouse(editor);
  enableKeys(editor);
  returnFocusAfterClicks();
  followScreen(editor);
  followOtherTabs(editor);
  followLinks(editor);
  addEventListener("beforeunload", askIfUnsaved);
  byId("plot").focus();
} else {
  byId("name").textContent = "There are no traces to show.";
  byId("save").disabled = true;
}
