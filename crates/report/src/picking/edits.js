// @ts-check
// Changes to the picks, their history, and what is not yet saved.
"use strict";

/** @typedef {{gather: Gather, changes: Map<Trace, {before: Break, after: Break}>}} Edit One step of undoing. */

/** A person's error where the gather has no other, in periods: 1 ms at 50 Hz, about how far two people differ. */
const ERROR_PERIODS = 1 / 20;

/** @type {Break} */
const DELETED = { time: null, error: null, valid: false, isPersonal: true };
/** @type {Break} */
const UNPICKED = { time: null, error: null, valid: false, isPersonal: false };

/** @type {(first: Break, second: Break) => boolean} */
const isSamePick = (first, second) =>
  first.time === second.time && first.error === second.error && first.valid === second.valid && first.isPersonal === second.isPersonal;

/**
 * A person's pick at `time`. Its error is the median of those that the gather came with.
 * @type {(gather: Gather, time: number) => Break}
 */
function personalPick(gather, time) {
  const errors = gather.traces.flatMap(({ loaded }) => (loaded.valid && loaded.error ? [loaded.error] : []));
  return { time, error: median(errors) ?? ERROR_PERIODS * gather.period, valid: true, isPersonal: true };
}

/**
 * What a trace has once it is handed back to the picker: the picker's own pick, if the page holds it.
 * @type {(trace: Trace) => Break}
 */
const releasedPick = ({ loaded }) => (loaded.isPersonal ? UNPICKED : loaded);

class Edits {
  constructor() {
    /** @type {Edit[]} */
    this.done = [];
    /** @type {Edit[]} */
    this.undone = [];
    /** @type {Edit | null} The edit that further changes join. */
    this.open = null;
    /** @type {Set<Trace>} Every trace that was ever changed. */
    this.touched = new Set();
  }

  /**
   * Changes a pick. All changes until `finish` are undone together.
   * @param {Gather} gather
   * @param {Trace} trace
   * @param {Break} after
   */
  change(gather, trace, after) {
    if (isSamePick(trace.pick, after)) return;
    if (this.open?.gather !== gather) {
      this.open = { gather, changes: new Map() };
      this.done.push(this.open);
      this.undone = [];
    }
    this.open.changes.set(trace, { before: this.open.changes.get(trace)?.before ?? trace.pick, after });
    trace.pick = after;
    this.touched.add(trace);
  }

  finish() {
    this.open = null;
  }

  undo() {
    return this.replay(this.done, this.undone, "before");
  }

  redo() {
    return this.replay(this.undone, this.done, "after");
  }

  /**
   * Moves the last edit of `from` to `to`, and gives its traces the picks on one side of it.
   * @param {Edit[]} from
   * @param {Edit[]} to
   * @param {"before" | "after"} side
   */
  replay(from, to, side) {
    this.finish();
    const edit = from.pop();
    if (!edit) return null;
    for (const [trace, change] of edit.changes) trace.pick = change[side];
    to.push(edit);
    return edit;
  }

  /** How many picks differ from those in picks.csv. */
  get unsavedCount() {
    return [...this.touched].filter((trace) => !isSamePick(trace.pick, trace.saved)).length;
  }
}

const edits = new Edits();
