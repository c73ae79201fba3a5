// The network of notes. Each cycle is a loop, which is lit and numbered while it sounds, and the melody is a ring.

import { changeDetector, draw, set } from "./dom.js";
import { colourOf, nodeName, transposition } from "./pitches.js";
import { say } from "./words.js";

/** @import {Drawing, State, Update, World} from "./types.js" */
/** @typedef {[number, number]} Point */

const SIZE = 1000; // the drawing's height
const FEW_CYCLES = 16; // With more, only those that sound are numbered.
const FEW_NODES = 70; // With more, only those of the cycles that sound are named.

/**
 * Return the path of a smooth loop through those points. Loops that share an edge bulge to different degrees.
 * @param {Point[]} points
 * @param {number} row
 */
function loopThrough(points, row) {
  const at = (/** @type {number} */ number) => points[(number + points.length) % points.length];
  const bulge = 0.1 + 0.035 * (row % 4);
  /** @type {(from: Point, toward: Point, away: Point) => string} */
  const handle = (from, toward, away) =>
    from.map((value, axis) => value + (toward[axis] - away[axis]) * bulge).join(" ");
  const curves = points.map((point, number) => {
    const next = at(number + 1);
    return `C${handle(point, next, at(number - 1))} ${handle(next, point, at(number + 2))} ${next.join(" ")}`;
  });
  return `M${points[0].join(" ")}${curves.join("")}Z`;
}

/**
 * Return the place for a loop's number: the point near its middle that is furthest from all that is drawn already.
 * @param {Point[]} loop
 * @param {Point[]} taken
 */
function clearSpot(loop, taken) {
  const [x, y] = [0, 1].map((axis) => loop.reduce((sum, point) => sum + point[axis], 0) / loop.length);
  /** @type {Point[]} */
  const spots = loop.flatMap((point, number) => {
    const next = loop[(number + 1) % loop.length];
    const edge = [(point[0] + next[0]) / 2, (point[1] + next[1]) / 2];
    return [0, 0.4, 0.75].map((way) => /** @type {Point} */ ([x + (edge[0] - x) * way, y + (edge[1] - y) * way]));
  });
  const room = (/** @type {Point} */ spot) => Math.min(...taken.map((p) => Math.hypot(p[0] - spot[0], p[1] - spot[1])));
  return spots.reduce((best, spot) => (room(spot) > room(best) ? spot : best));
}

/**
 * Return each cycle's path and number.
 * @param {World} world
 * @param {Point[]} points
 */
function drawnLoops(world, points) {
  const { cycles } = world.piece;
  const taken = [...points];
  return cycles.map((cycle, row) => {
    const through = cycle.map((node) => points[node]);
    const spot = clearSpot(through, cycles.length > FEW_CYCLES ? points : taken);
    taken.push(spot);
    const path = draw("path", { class: "loop", d: loopThrough(through, row), "data-cycle": row + 1 });
    const number = draw("text", { class: "number", x: spot[0], y: spot[1] }, String(row + 1));
    for (const each of [path, number]) each.style.setProperty("--colour", colourOf(world.tables, row));
    return [path, number];
  });
}

/**
 * Return each node's circle with its labels. A node that sounds more often in the source is larger.
 * @param {World} world
 * @param {Drawing} drawing
 * @param {Point[]} points
 * @param {number} radius
 */
function drawnNodes(world, drawing, points, radius) {
  const most = Math.max(...drawing.counts);
  return points.map(([x, y], node) => {
    const r = radius * (0.8 + 0.3 * Math.sqrt(drawing.counts[node] / most));
    const name = nodeName(world, node);
    const size = Math.max(r * (name.length > 2 ? 0.68 : 0.76), 15);
    const length = points.length > FEW_NODES ? undefined : drawing.lengths[node];
    const labels = [
      draw("text", { x, y: length ? y - 0.2 * r : y, "font-size": size }, name),
      ...(length ? [draw("text", { x, y: y + 0.48 * r, "font-size": 0.7 * size }, length)] : []),
    ];
    return draw("g", { class: "node", "data-node": node }, draw("circle", { cx: x, cy: y, r }), ...labels);
  });
}

/**
 * Return the whole picture, and the function that lights it.
 * @param {World} world
 * @param {Drawing} drawing
 */
function picture(world, drawing) {
  const { cycles } = world.piece;
  const points = drawing.points.map(([x, y]) => /** @type {Point} */ ([x * SIZE, y * SIZE]));
  const radius = Math.min(drawing.room * SIZE * 0.32, 42);
  const margin = 1.3 * radius + 25;
  const loops = drawnLoops(world, points);
  const nodes = drawnNodes(world, drawing, points, radius);
  const edges = drawing.edges.map(([a, b]) => `M${points[a].join(" ")}L${points[b].join(" ")}`).join("");
  const trail = draw("polyline", { class: "trail" });
  const melody = draw("circle", { id: "melody", r: radius * 1.15 + 7 });
  const element = draw(
    "svg",
    {
      viewBox: [-margin, -margin, SIZE * drawing.aspect + 2 * margin, SIZE + 2 * margin].join(" "),
      class: "network",
      role: "img",
      "data-many-cycles": cycles.length > FEW_CYCLES,
      "data-many-nodes": points.length > FEW_NODES,
    },
    draw("path", { class: "edges", d: edges }),
    ...loops.map(([path]) => path),
    trail,
    ...nodes,
    ...loops.map(([, number]) => number),
    melody,
  );
  element.style.setProperty("--unlit", String(Math.min(25 / cycles.length, 0.3)));

  /** @param {State} state */
  function light({ sounding, muted, trail: latest }) {
    const played = latest.filter((node) => node < points.length); // The last notes may be another preset's.
    const now = played.at(-1);
    const lit = new Set(sounding.flatMap((row) => cycles[row] ?? []));
    loops.forEach((parts, row) => {
      if (sounding.includes(row) && !parts[0].hasAttribute("data-lit")) trail.before(parts[0]); // It comes to the top.
      for (const each of parts) set(each, { "data-lit": sounding.includes(row), "data-muted": muted.includes(row) });
    });
    nodes.forEach((each, node) => {
      set(each, { "data-lit": lit.has(node), "data-now": node === now });
    });
    set(trail, { points: played.map((node) => points[node].join(",")).join(" ") });
    set(melody, { visibility: now === undefined ? "hidden" : "visible" });
    if (now !== undefined) melody.style.transform = `translate(${points[now][0]}px, ${points[now][1]}px)`;
    set(element, { "aria-label": say("network", sounding.map((row) => row + 1).join(", ")) });
  }
  return { element, light };
}

/**
 * @param {HTMLElement} root
 * @returns {Update}
 */
export function network(root) {
  const needsDrawing = changeDetector();
  const needsLighting = changeDetector();
  /** @type {ReturnType<typeof picture> | null} */
  let drawn = null;
  return (world) => {
    const { piece, state } = world;
    if (needsDrawing(world.network, piece.name, piece.pitches.join(), transposition(world))) {
      drawn = world.network?.points.length === piece.pitches.length ? picture(world, world.network) : null;
      root.replaceChildren(...(drawn ? [drawn.element] : []));
    }
    if (needsLighting(drawn, [state.sounding, state.muted, state.trail].join(";"))) drawn?.light(state);
  };
}
