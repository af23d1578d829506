// @ts-check
// The page's state, and what the mouse, the keys and the buttons can do to it.
"use strict";

/** The decibels in a tenfold amplitude. */
const DECIBELS_PER_DECADE = 20;

class Editor {
  constructor() {
    /** @type {Map<Gather, HTMLElement>} */
    this.entries = new Map(gathers.map((gather) => [gather, this.entryFor(gather)]));
    /** The gathers as they are listed. */
    this.order = gathers;
    /** What the last save did. */
    this.outcome = "";
    this.isSaving = false;
    this.isFrameRequested = false;
    /** The ranges and settings with which the traces were last drawn. */
    this.drawn = "";
    this.list();
    this.view = new View(this.order[0]);
    this.show(this.order[0]);
  }

  /** @param {Gather} gather */
  entryFor(gather) {
    const entry = document.createElement("li");
    fillEntry(entry, gather);
    entry.addEventListener("click", () => this.show(gather));
    return entry;
  }

  list() {
    this.order = byId("file-order").checked ? gathers : [...gathers].sort((first, second) => second.doubt - first.doubt);
    for (const gather of this.order) byId("gathers").append(this.entries.get(gather));
  }

  /** @param {Gather} gather */
  show(gather) {
    edits.finish();
    const previous = this.view;
    this.entries.get(previous.gather)?.removeAttribute("aria-current");
    this.entries.get(gather)?.setAttribute("aria-current", "true");
    this.entries.get(gather)?.scrollIntoView({ block: "nearest" });
    this.view = new View(gather);
    if (gather === previous.gather) this.view.selected = previous.selected;
    const place = this.order.indexOf(gather);
    byId("name").textContent = `${gather.name} (${place + 1} of ${gathers.length})`;
    byId("notes").textContent = byId("notes").title = gather.notes.join(" · ");
    byId("previous").disabled = place === 0;
    byId("next").disabled = place === gathers.length - 1;
    byId("readout").hidden = true;
    const { blows } = gather.traces[0];
    byId("blows").parentElement.hidden = blows.length === 0;
    byId("opposite").hidden = !blows.some(({ isOpposite }) => isOpposite);
    this.balance();
  }

  /** @param {number} count Of places down the list. */
  step(count) {
    const gather = this.order[this.order.indexOf(this.view.gather) + count];
    if (gather) this.show(gather);
  }

  balance() {
    const settings = { balance: byId("balance").value, isLowPassed: byId("low-pass").checked };
    this.view.amplitudes = amplitudesOf(this.view.gather, this.view.spread.stations, settings);
    this.drawn = "";
    this.refresh();
  }

  /** Brings the text up to date now, and the plot at the next frame. */
  refresh() {
    const { gather, spread, selected } = this.view;
    storeDrafts();
    const unsaved = edits.unsavedCount;
    byId("status").textContent = unsaved ? `${unsaved} unsaved ${unsaved === 1 ? "change" : "changes"}` : this.outcome;
    byId("status").classList.toggle("unsaved", unsaved > 0);
    byId("undo").disabled = edits.done.length === 0;
    byId("redo").disabled = edits.undone.length === 0;
    byId("decibels").textContent = `${byId("gain").value} dB`;
    byId("selection").textContent = describeTrace(spread.stations[selected].trace).join(" · ");
    const entry = this.entries.get(gather);
    if (entry) fillEntry(entry, gather);
    if (!this.isFrameRequested) requestAnimationFrame(() => this.draw());
    this.isFrameRequested = true;
  }

  /** The traces are slow to draw, so an edit redraws only the marks over them. */
  draw() {
    this.isFrameRequested = false;
    const { view } = this;
    view.fit();
    const gain = (byId("flip").checked ? -1 : 1) * 10 ** (byId("gain").valueAsNumber / DECIBELS_PER_DECADE);
    const settings = { isImage: byId("image").checked, hasBlows: byId("blows").checked, gain };
    const wanted = JSON.stringify([view.frame, view.across, view.down, settings, devicePixelRatio]);
    if (wanted !== this.drawn) drawTraces(view, settings);
    this.drawn = wanted;
    drawMarks(view);
  }

  /**
   * @param {number} index Of a station.
   * @param {number} time
   */
  pick(index, time) {
    const { gather, spread, down } = this.view;
    edits.change(gather, spread.stations[index].trace, personalPick(gather, clamp(time, down.limits[0], down.limits[1])));
  }

  /** @param {number} index Of a station. */
  delete(index) {
    edits.change(this.view.gather, this.view.spread.stations[index].trace, DELETED);
  }

  /**
   * Hands a trace back to the picker.
   * @param {number} index Of a station.
   */
  release(index) {
    const { trace } = this.view.spread.stations[index];
    edits.change(this.view.gather, trace, releasedPick(trace));
  }

  /**
   * Shows where an edit was undone or redone.
   * @param {Edit | null} edit
   */
  visit(edit) {
    if (!edit) return;
    if (edit.gather !== this.view.gather) this.show(edit.gather);
    this.view.select(this.view.spread.stations.findIndex(({ trace }) => edit.changes.has(trace)));
    this.refresh();
  }

  /** @param {() => Promise<string | null>} way */
  async save(way = deliver) {
    if (this.isSaving) return;
    this.isSaving = true;
    edits.finish();
    try {
      this.outcome = (await savePicks(way)) ?? this.outcome;
    } finally {
      this.isSaving = false;
      this.refresh();
    }
  }
}
