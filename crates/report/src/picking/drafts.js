// @ts-check
// Edits in the browser's own storage, where they outlast a reload and reach the page's other tabs.
"use strict";

/**
 * @typedef {object} Draft The edit of one trace.
 * @property {Break} pick
 * @property {Break} saved
 * @property {string} stamp That of the trace in the page that it was made on.
 * @property {number} written When that page was written.
 */

const PAGE_WRITTEN = Date.parse(document.lastModified);

/** @type {Map<string, {gather: Gather, trace: Trace}>} Each trace by its key. Other records or folders have other keys. */
const draftPlaces = new Map(
  gathers.flatMap((gather) =>
    gather.traces.map((trace) => {
      const key = ["seistomo", location.pathname, trace.file, trace.number, readStamp(trace.stamp).digest].join(" ");
      return /** @type {const} */ ([key, { gather, trace }]);
    }),
  ),
);
const draftKeys = new Map([...draftPlaces].map(([key, { trace }]) => [trace, key]));
/** @type {Map<Trace, {pick: Break, saved: Break}>} What the storage has. */
const drafted = new Map();

/**
 * Does `work` with the storage. A browser may refuse it, and the page then still asks before it is left.
 * @param {(storage: Storage) => void} work
 */
function withStorage(work) {
  try {
    work(localStorage);
  } catch (error) {
    if (!(error instanceof DOMException)) throw error;
  }
}

/** Stores the edits that have changed. */
function storeDrafts() {
  withStorage((storage) => {
    for (const trace of edits.touched) {
      const { pick, saved, stamp } = trace;
      if (drafted.get(trace)?.pick === pick && drafted.get(trace)?.saved === saved) continue;
      storage.setItem(String(draftKeys.get(trace)), JSON.stringify({ pick, saved, stamp, written: PAGE_WRITTEN }));
      drafted.set(trace, { pick, saved });
    }
  });
}

/**
 * Whether the page has no more need of a `draft` from an earlier one, as the table has since had its say.
 * @type {(draft: Draft, trace: Trace) => boolean}
 */
function isSettled({ pick, saved, stamp }, trace) {
  const isUndone = isSameDecision(pick, readStamp(stamp).pick);
  const wasDelivered = isSamePick(pick, saved) && stamp !== trace.stamp && trace.loaded.isPersonal;
  return isUndone || wasDelivered || isSameDecision(onClockOf(pick, stamp, trace.stamp), trace.loaded);
}

/**
 * Makes the edits that the storage has under these `keys`. Those of a gather are undone together.
 * @param {Iterable<string>} keys
 */
function recallDrafts(keys) {
  withStorage((storage) => {
    edits.finish();
    for (const key of keys) {
      const place = draftPlaces.get(key);
      /** @type {Draft | null} */
      const draft = place ? JSON.parse(storage.getItem(key) ?? "null") : null;
      if (!place || !draft) continue;
      const { gather, trace } = place;
      if (draft.written === PAGE_WRITTEN && draft.stamp === trace.stamp) {
        trace.saved = draft.saved;
      } else if (draft.written <= PAGE_WRITTEN && isSettled(draft, trace)) {
        storage.removeItem(key);
        continue;
      }
      edits.change(gather, trace, draft.pick.isPersonal ? onClockOf(draft.pick, draft.stamp, trace.stamp) : releasedPick(trace));
      edits.touched.add(trace);
      drafted.set(trace, { pick: trace.pick, saved: trace.saved });
    }
    edits.finish();
  });
}
