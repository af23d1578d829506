// @ts-check
// Hovering, the switches, the depth at a place, the choice of a shot and the wipe. The page reads whole without them.
"use strict";

/**
 * @typedef {{label: string, branches: number[][][], rays: number[][]}} Shot
 * @typedef {{length: [string, number], edges: number[], surface: number[], depths: number[],
 *   fields: [string, string, (number | null)[]][], shots: Shot[], axes: string[], rock: string[][]}} Data
 */

/** @type {(id: string) => any} */
const byId = (id) => document.getElementById(id);
/** @type {Data} */
const data = JSON.parse(byId("data").textContent);

/** @type {(parent: Element, name: string, attributes: Record<string, string | number>, text?: string) => Element} */
function draw(parent, name, attributes, text = "") {
  const element = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", name));
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, String(value));
  element.textContent = text;
  return element;
}

/** @type {(points: number[][]) => string} */
const pathThrough = (points) => "M" + points.map(([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`).join("L");

/**
 * The frame of a map, and the ranges of x and z that it shows.
 * @param {SVGRectElement} map
 */
function frameOf(map) {
  const [left, top, width, height] = ["x", "y", "width", "height"].map((name) => Number(map.getAttribute(name)));
  const [x0, x1, z0, z1] = String(map.dataset.range).split(" ").map(Number);
  return { left, top, width, height, x0, x1, z0, z1 };
}

/** @type {(x: number) => number} */
const columnAt = (x) => Math.max(0, data.edges.findIndex((edge) => edge >= x) - 1);

/** @type {(column: number) => string} The depth to rock, and how sure that is. */
function describeRock(column) {
  const [[depth, least, most], [symbol]] = [data.rock[column], data.length];
  const limits = most === "–" ? `at least ${least} ${symbol}` : `${least} to ${most} ${symbol}`;
  if (depth === "–") return `rock is not reached (90 %: ${limits})`;
  return `rock at ${depth.replace(/[()]/g, "")} ${symbol} (90 %: ${limits})${depth.startsWith("(") ? ", below the rays" : ""}`;
}

function enableProbe() {
  byId("place").addEventListener("input", () => {
    const x = byId("place").valueAsNumber * data.length[1];
    const isInside = x >= data.edges[0] && x <= data.edges[data.edges.length - 1];
    byId("depth").textContent = isInside ? describeRock(columnAt(x)) : Number.isNaN(x) ? "" : "that is outside the section";
  });
}

/**
 * The lines that describe the ground at a point.
 * @type {(x: number, z: number) => string[]}
 */
function describe(x, z) {
  const { edges, surface, depths, length: [symbol, size] } = data;
  const column = columnAt(x);
  const fraction = (x - edges[column]) / (edges[column + 1] - edges[column]);
  const depth = surface[column] + fraction * (surface[column + 1] - surface[column]) - z;
  const row = depths.findIndex((boundary) => boundary > depth) - 1;
  const shown = (/** @type {number} */ metres) => `${(metres / size).toFixed(2)} ${symbol}`;
  const position = `x ${shown(x)}, z ${shown(z)}`;
  if (row < 0) return [position];
  const cell = column * (depths.length - 1) + row;
  const fields = data.fields.filter((field) => field[2][cell] !== null);
  const values = fields.map(([name, unit, values]) => `${name} ${values[cell]} ${unit}`);
  return [`${position}, depth ${shown(depth)}`, ...values, ...(data.rock.length > 0 ? [describeRock(column)] : [])];
}

function enableHover() {
  const readout = byId("readout");
  for (const map of /** @type {SVGRectElement[]} */ ([...document.querySelectorAll("rect.map")])) {
    const { x0, x1, z0, z1 } = frameOf(map);
    map.addEventListener("pointerleave", () => (readout.hidden = true));
    map.addEventListener("pointermove", (event) => {
      const box = map.getBoundingClientRect();
      const x = x0 + ((x1 - x0) * (event.clientX - box.left)) / box.width;
      readout.textContent = describe(x, z1 - ((z1 - z0) * (event.clientY - box.top)) / box.height).join("\n");
      readout.hidden = false;
      readout.style.left = `${Math.min(event.clientX + 14, innerWidth - readout.offsetWidth - 20)}px`;
      readout.style.top = `${event.clientY + 16}px`;
    });
  }
}

/**
 * A padded range of `values`, with round ticks in it.
 * @param {number[]} values
 */
function axisOf(values) {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const margin = 0.04 * (most - least) || 1;
  const [low, high] = [least - margin, most + margin];
  const power = 10 ** Math.floor(Math.log10((high - low) / 8));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= (high - low) / 8) ?? 10);
  const ticks = [];
  for (let count = Math.ceil(low / step); count * step <= high; count++) ticks.push(Number((count * step).toPrecision(9)));
  return { ticks, fraction: (/** @type {number} */ value) => (value - low) / (high - low) };
}

/** @param {Shot} shot */
function drawCurve(shot) {
  const points = shot.branches.flat();
  const [across, up] = [axisOf(points.map((point) => point[0])), axisOf(points.flatMap((point) => point.slice(1)))];
  const place = (/** @type {number} */ x, /** @type {number} */ t) => [80 + 810 * across.fraction(x), 266 - 230 * up.fraction(t)];
  const svg = draw(byId("curve"), "svg", { viewBox: "0 0 1000 320", "font-size": 13, "text-anchor": "middle" });
  draw(svg, "rect", { x: 80, y: 36, width: 810, height: 230, fill: "none", stroke: "#222" });
  draw(svg, "text", { x: 80, y: 25, "font-size": 15, "text-anchor": "start" }, `Shot ${shot.label}. Picks (dots) and predictions (line)`);
  for (const tick of across.ticks) draw(svg, "text", { x: place(tick, 0)[0], y: 285 }, String(tick));
  for (const tick of up.ticks) draw(svg, "text", { x: 73, y: place(0, tick)[1] + 4, "text-anchor": "end" }, String(tick));
  draw(svg, "text", { x: 485, y: 308 }, data.axes[0]);
  draw(svg, "text", { transform: "translate(22 151) rotate(-90)" }, data.axes[1]);
  for (const [x, picked] of points) draw(svg, "circle", { cx: place(x, picked)[0], cy: place(x, picked)[1], r: 2.5 });
  const lines = shot.branches.map((branch) => pathThrough(branch.map(([x, , predicted]) => place(x, predicted))));
  draw(svg, "path", { d: lines.join(""), fill: "none", stroke: "#d62728", "stroke-width": 1.5 });
}

function enableExplorer() {
  const map = byId("explorer").querySelector("rect.map");
  const { left, top, width, height, x0, x1, z0, z1 } = frameOf(map);
  const frame = draw(map.parentNode, "svg", { x: left, y: top, width, height, viewBox: `${left} ${top} ${width} ${height}` });
  const layer = draw(frame, "path", { id: "rays", fill: "none", "pointer-events": "none" });
  const placed = (/** @type {number[]} */ ray) =>
    Array.from({ length: ray.length / 2 }, (_, point) => [
      left + (width * (data.edges[0] + ray[2 * point] - x0)) / (x1 - x0),
      top + (height * (z1 - data.surface[0] - ray[2 * point + 1])) / (z1 - z0),
    ]);
  const update = () => {
    /** @type {Shot | undefined} */
    const shot = data.shots[byId("shot").selectedIndex - 1];
    const rays = byId("show-rays").checked ? (shot ? [shot] : data.shots).flatMap((each) => each.rays) : [];
    layer.setAttribute("d", rays.map((ray) => pathThrough(placed(ray))).join(""));
    layer.setAttribute("stroke", shot ? "#d62728" : "#0008");
    layer.setAttribute("stroke-width", shot ? "0.9" : "0.4");
    byId("explorer").querySelector(".mask").style.display = byId("show-mask").checked ? "" : "none";
    byId("curve").replaceChildren();
    if (shot) drawCurve(shot);
  };
  for (const shot of data.shots) byId("shot").add(new Option(shot.label));
  byId("shot").addEventListener("change", () => (byId("show-rays").checked ||= byId("shot").selectedIndex > 0));
  for (const id of ["shot", "show-rays", "show-mask"]) byId(id).addEventListener("change", update);
}

function enableWipe() {
  /** @type {HTMLElement[]} */
  const panes = [...byId("wipe").querySelectorAll(".panes > div")];
  const { left, top, width, height } = frameOf(byId("wipe").querySelector("rect.map"));
  const edges = panes.map((pane) => draw(pane.children[0], "path", { stroke: "#00a6d6", "stroke-width": 4 }));
  const update = () => {
    const x = left + (width * byId("position").value) / 100;
    const percent = (100 * x) / Number(panes[0].children[0].getAttribute("width"));
    const [first, second] = [byId("left").selectedIndex, byId("right").selectedIndex];
    panes.forEach((pane, index) => {
      pane.hidden = index !== first && index !== second;
      pane.style.clipPath = first === second ? "" : index === first ? `inset(0 ${100 - percent}% 0 0)` : `inset(0 0 0 ${percent}%)`;
      edges[index].setAttribute("d", `M${x} ${top}v${height}`);
    });
  };
  for (const id of ["left", "right"]) for (const pane of panes) byId(id).add(new Option(pane.dataset.name));
  byId("right").selectedIndex = 1;
  for (const id of ["left", "right", "position"]) byId(id).addEventListener("input", update);
  update();
}

document.body.classList.add("live");
enableHover();
if (byId("explorer")) enableExplorer();
if (byId("place")) enableProbe();
if (byId("wipe")) enableWipe();
