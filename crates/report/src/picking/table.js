// @ts-check
// The text of picks.csv: a whole table, or the one that is there with this page's edits put into it.
"use strict";

/**
 * @typedef {{digest: string, startTime: number, pick: Break}} Stamp What a row was when it was written.
 * @typedef {{text: string, conflicts: number, others: number}} Merged
 *   The new table; the count of a person's picks in the old one that it replaces; and that of those which the page lacks.
 */

const HEADINGS = ["file", "trace", "source_x", "source_z", "receiver_x", "receiver_z", "time", "error", "valid", "origin", "stamp"];
/** The columns that an edit changes. */
const PICK_HEADINGS = ["time", "error", "valid", "origin"];
/** Times are kept to this many decimals, a nanosecond, which hides the rounding of a sum. */
const TIME_DECIMALS = 9;

/** @type {(text: string | undefined) => number | null} */
const optionalNumber = (text) => (text?.trim() ? Number(text) : null);

/** @type {(text: string) => Stamp} */
function readStamp(text) {
  const [, digest, startTime, time, error, valid, , origin] = text.split("_");
  const pick = { time: optionalNumber(time), error: optionalNumber(error), valid: valid === "1", isPersonal: origin !== "a" };
  return { digest, startTime: Number(startTime), pick };
}

/**
 * `pick`, which is on the clock of one stamp, on that of another.
 * @type {(pick: Break, from: string, to: string) => Break}
 */
function onClockOf(pick, from, to) {
  const shift = readStamp(to).startTime - readStamp(from).startTime;
  return pick.time === null || shift === 0 ? pick : { ...pick, time: Number((pick.time + shift).toFixed(TIME_DECIMALS)) };
}

/**
 * Whether two picks decide the same. The picker's may differ, since it makes them anew.
 * @type {(first: Break, second: Break) => boolean}
 */
const isSameDecision = (first, second) =>
  first.isPersonal === second.isPersonal && (!first.isPersonal || (first.time === second.time && first.valid === second.valid));

/** @type {(pick: Break) => string[]} Numbers get the fewest digits that read back exactly. */
const pickFields = ({ time, error, valid, isPersonal }) =>
  [time ?? "", error ?? "", Number(valid), isPersonal ? "person" : "automatic"].map(String);

/** @type {(rows: (string | number)[][]) => string} */
const tableText = (rows) => rows.map((row) => `${row.join(",")}\n`).join("");

/** A row for every trace that the page shows, in file order. The other blows of a stack need none. */
function wholeTable() {
  const rows = gathers.flatMap(({ traces }) =>
    traces.map(({ field, number, source, receiver, pick, stamp }) => [field, number, ...source, ...receiver, ...pickFields(pick), stamp]),
  );
  return tableText([HEADINGS, ...rows]);
}

/** @type {(text: string) => string[][]} The fields of each row as they are written, with any quotes. */
function splitTable(text) {
  /** @type {string[][]} */
  const rows = [[]];
  for (const [, field, end] of `${text.trimEnd()}\n`.matchAll(/("(?:[^"]|"")*"(?=[,\r\n])|[^,\r\n]*)(,|\r\n?|\n)/gy)) {
    rows[rows.length - 1].push(field);
    if (end !== ",") rows.push([]);
  }
  return rows.slice(0, -1);
}

/** @type {(field: string | undefined) => string} */
const unquoted = (field = "") => field.replace(/^"(.*)"$/s, "$1").replaceAll('""', '"').trim();

/**
 * The pick in a row with these `fields`. One that differs from its `stamp` is a person's, whatever its origin says.
 * @type {(fields: string[], stamp: string) => Break}
 */
function pickInRow([time, error, valid, origin], stamp) {
  const written = readStamp(stamp).pick;
  const pick = { time: optionalNumber(time), error: optionalNumber(error), valid: !/^(0|false|no)$/i.test(valid) };
  const isChanged = pick.time !== written.time || pick.valid !== written.valid;
  const isHandedBack = written.isPersonal && pick.time === null;
  return { ...pick, isPersonal: /^person$/i.test(origin) || (isChanged && !isHandedBack) };
}

/**
 * Puts the edits into the table `text`, and leaves all else in it as it is.
 * @param {string} text
 * @returns {Merged | null} Null unless it is separated by commas, and has a stamped row for each edited trace.
 */
function mergedTable(text) {
  if (text.trim() === "") return { text: wholeTable(), conflicts: 0, others: 0 };
  const rows = splitTable(text);
  const names = ["file", "trace", "stamp", ...PICK_HEADINGS];
  const header = rows.find((row) => names.every((name) => row.map(unquoted).includes(name)))?.map(unquoted);
  if (!header) return null;
  const [file, number, stamp, ...columns] = names.map((name) => header.indexOf(name));
  const keyOf = (/** @type {string} */ name, /** @type {number} */ trace, /** @type {string} */ mark) =>
    `${readStamp(mark).digest} ${trace} ${unquoted(name)}`;
  const byKey = new Map(rows.map((row) => [keyOf(row[file], Number(unquoted(row[number])), unquoted(row[stamp])), row]));

  let [conflicts, others] = [0, 0];
  for (const { traces } of gathers) {
    for (const trace of traces) {
      const row = byKey.get(keyOf(trace.field, trace.number, trace.stamp));
      const isEdited = !isSamePick(trace.pick, trace.loaded) || !isSamePick(trace.pick, trace.saved);
      if (!row && isEdited) return null;
      if (!row) continue;
      const theirStamp = unquoted(row[stamp]);
      const theirs = pickInRow(columns.map((column) => unquoted(row[column])), theirStamp);
      const [pick, saved, loaded] = [trace.pick, trace.saved, trace.loaded].map((own) => onClockOf(own, trace.stamp, theirStamp));
      const isNewer = theirs.isPersonal && ![pick, saved, loaded].some((own) => isSameDecision(own, theirs));
      if (isNewer && isSamePick(pick, saved)) {
        others++;
      } else if (isEdited) {
        conflicts += Number(isNewer);
        const fields = pickFields(pick.isPersonal ? pick : releasedPick({ ...trace, loaded: readStamp(theirStamp).pick }));
        columns.forEach((column, index) => (row[column] = fields[index]));
      }
    }
  }
  return { text: tableText(rows), conflicts, others };
}
