// @ts-check
// Writing picks.csv.
"use strict";

/**
 * @typedef {{write(text: string): Promise<void>, close(): Promise<void>}} FileWriter
 * @typedef {{name: string, createWritable(): Promise<FileWriter>}} ChosenFile
 */

const FILE_NAME = "picks.csv";
const HEADINGS = "file,trace,source_x,source_z,receiver_x,receiver_z,time,error,valid,origin";
/** How long a download's text is kept, in ms. Browsers do not say when they have read it. */
const DOWNLOAD_LIFETIME = 60_000;

/** @type {ChosenFile | null} Where the last save went, so that the next need not ask. */
let chosenFile = null;

/** @type {(text: string) => string} */
const quoted = (text) => (/[",\r\n]|^[\s#]|\s$/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);

/** A row for every trace, in file order. Numbers get the fewest digits that read back exactly. */
function picksTable() {
  const rows = gathers.flatMap(({ file, traces }) =>
    traces.map(({ number, source, receiver, pick }) => {
      const origin = pick.isPersonal ? "person" : "automatic";
      return [quoted(file), number, ...source, ...receiver, pick.time ?? "", pick.error ?? "", Number(pick.valid), origin].join(",");
    }),
  );
  return [HEADINGS, ...rows, ""].join("\n");
}

/** @param {string} text */
function download(text) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([text], { type: "text/csv" }));
  link.download = FILE_NAME;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), DOWNLOAD_LIFETIME);
}

/**
 * Writes `text` where the user chooses, or as a download in a browser that cannot ask or may not write.
 * @param {string} text
 * @returns {Promise<string | null>} What happened, or null if the user declined.
 */
async function deliver(text) {
  /** @type {((options: object) => Promise<ChosenFile>) | undefined} */
  const choose = /** @type {any} */ (window).showSaveFilePicker;
  if (choose) {
    try {
      chosenFile ??= await choose({ suggestedName: FILE_NAME, types: [{ accept: { "text/csv": [".csv"] } }] });
      const writer = await chosenFile.createWritable();
      await writer.write(text);
      await writer.close();
      return `Saved ${chosenFile.name}`;
    } catch (error) {
      const wasDeclined = !chosenFile && error instanceof DOMException && error.name === "AbortError";
      chosenFile = null;
      if (wasDeclined) return null;
    }
  }
  download(text);
  return `Downloaded: move it beside this page as ${FILE_NAME}`;
}

/**
 * Saves the picks as they are now. Edits made while the file is being written stay unsaved.
 * @returns {Promise<string | null>} What happened, or null if the user declined.
 */
async function savePicks() {
  const written = [...edits.touched].map((trace) => ({ trace, pick: trace.pick }));
  const outcome = await deliver(picksTable());
  if (outcome) for (const { trace, pick } of written) trace.saved = pick;
  return outcome;
}
