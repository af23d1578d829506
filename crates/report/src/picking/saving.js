// @ts-check
// Saving the edits into picks.csv, or as a download.
"use strict";

/**
 * @typedef {{write(text: string): Promise<void>, close(): Promise<void>}} FileWriter
 * @typedef {{name: string, getFile(): Promise<File>, createWritable(): Promise<FileWriter>}} ChosenFile
 */

const FILE_NAME = "picks.csv";
/** How long a download's text is kept, in ms. Browsers do not say when they have read it. */
const DOWNLOAD_LIFETIME = 60_000;

/** @type {ChosenFile | null} Where the last save went, so that the next need not ask. */
let chosenFile = null;

/** Whether this browser lets a page write into a file. */
const canWriteFiles = () => "showSaveFilePicker" in window;

/** @returns {Promise<string>} What happened. */
async function download() {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([wholeTable()], { type: "text/csv" }));
  link.download = FILE_NAME;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), DOWNLOAD_LIFETIME);
  return `Downloaded: move it beside this page as ${FILE_NAME}`;
}

/**
 * Puts the edits into `file`. It is read first, since it may have changed after this page was written.
 * @param {ChosenFile} file
 * @returns {Promise<string | null>} What happened, or null if nothing did.
 */
async function mergeInto(file) {
  const merged = mergedTable(await (await file.getFile()).text());
  if (!merged) {
    chosenFile = null;
    alert(
      `${file.name} is of other records, or a spreadsheet has changed its form, so it was left as it is. ` +
        "Run `seistomo pick` to take it in, reload this page, and save again. Your edits stay in the page.",
    );
    return null;
  }
  const question = `${file.name} has newer picks of a person's on ${merged.conflicts} of the traces that you edited. Replace those with yours?`;
  if (merged.conflicts > 0 && !confirm(question)) return null;
  const writer = await file.createWritable();
  await writer.write(merged.text);
  await writer.close();
  return merged.others > 0 ? `Saved ${file.name}, which keeps ${merged.others} newer picks too` : `Saved ${file.name}`;
}

/**
 * Saves into the table that the user chooses, or as a download in a browser that cannot ask or may not write.
 * @returns {Promise<string | null>} What happened, or null if nothing did.
 */
async function deliver() {
  if (!canWriteFiles()) return download();
  try {
    // The dialog for saving would empty the file before it could be read.
    const choose = /** @type {(options: object) => Promise<ChosenFile[]>} */ (/** @type {any} */ (window).showOpenFilePicker);
    chosenFile ??= (await choose({ types: [{ description: FILE_NAME, accept: { "text/csv": [".csv"] } }] }))[0];
    return await mergeInto(chosenFile);
  } catch (error) {
    const wasDeclined = !chosenFile && error instanceof DOMException && error.name === "AbortError";
    chosenFile = null;
    return wasDeclined ? null : download();
  }
}

/**
 * Saves the picks as they are now. Edits made while the file is being written stay unsaved.
 * @param {() => Promise<string | null>} way
 * @returns {Promise<string | null>} What happened, or null if nothing did.
 */
async function savePicks(way) {
  const written = [...edits.touched].map((trace) => ({ trace, pick: trace.pick }));
  const outcome = await way();
  if (outcome) for (const { trace, pick } of written) trace.saved = pick;
  return outcome;
}
