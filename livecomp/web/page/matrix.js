// Seeking, looping and drawing in the matrix, with a finger, a mouse or the keyboard.

import { changeDetector, claimTouches, key, make, set, write } from "./dom.js";
import { isLive, isOn, MatrixPicture } from "./matrix_picture.js";
import { say } from "./words.js";

/** @import {Spot} from "./matrix_picture.js" */
/** @import {Bank} from "./pads.js" */
/** @import {Send, Update, World} from "./types.js" */

const TOOLS = /** @type {const} */ (["seek", "loop", "draw"]);
/** @type {Record<string, [number, number]>} */
const MOVES = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [-1, 0], ArrowDown: [1, 0] };

/** @param {number[]} columns */
const inOrder = (...columns) => columns.sort((a, b) => a - b);

/**
 * @param {HTMLElement} root
 * @param {Send} send
 * @param {Bank} bank
 * @returns {Update}
 */
export function matrix(root, send, bank) {
  const canvas = make("canvas", { tabindex: 0, role: "application", "aria-label": say("matrixKeys") });
  const picture = new MatrixPicture(canvas);
  const caption = make("span", { class: "caption" });
  const tools = TOOLS.map((name) => key(say(name), () => choose(name), { id: `tool-${name}` }));
  const undo = key(say("undo"), () => send("matrix/undo"), { id: "undo" });
  const endLoop = key(say("endLoop"), () => send("loop"), { id: "end-loop" });
  const needsDrawing = changeDetector();
  /** @type {(typeof TOOLS)[number]} */
  let tool = "seek";
  /** @type {Map<number, {from: Spot, to: Spot, paints: boolean}>} Each finger that is down, by its id. */
  const strokes = new Map();
  /** @type {Spot | null} The keyboard's. */
  let cursor = null;
  /** @type {number | null} The first end of a loop that is set by two presses. */
  let loopFrom = null;
  /** @type {World} */
  let latest;
  root.append(
    make("div", { class: "tools" }, ...tools, undo, endLoop, caption),
    make("div", { class: "frame" }, canvas),
  );

  const rows = () => bank.rowsOf(latest.piece.cycles.length);

  /** @param {(typeof TOOLS)[number]} name */
  function choose(name) {
    tool = name;
    loopFrom = null;
    redraw();
  }

  /**
   * @param {Spot} spot
   * @param {boolean} paints Whether the cell is to be on.
   */
  function paint({ row, column }, paints) {
    if (row === null) picture.reveal(column);
    else if (isOn(latest, row, column) !== paints) send("matrix/cell", row + 1, column, Number(paints));
  }

  /** @param {Spot} spot */
  const isBlank = ({ row, column }) => row === null || !isOn(latest, row, column);

  /** @param {number} column */
  function markLoop(column) {
    if (loopFrom !== null) send("loop", ...inOrder(loopFrom, column));
    loopFrom = loopFrom === null ? column : null;
  }

  function redraw() {
    const { piece, state } = latest;
    if (isLive(state.source) && tool === "draw") tool = "seek";
    if (cursor && (cursor.column > piece.width || !rows().includes(cursor.row ?? -1))) cursor = null;
    const [stroke] = strokes.values();
    const dragged = tool === "loop" && stroke ? inOrder(stroke.from.column, stroke.to.column) : null;
    const follows = cursor?.column ?? (stroke || tool === "draw" ? null : state.column);
    picture.draw(latest, rows(), { follows, cursor, span: dragged ?? state.loop });
    TOOLS.forEach((name, at) => {
      set(tools[at], { "aria-pressed": name === tool, disabled: name === "draw" && isLive(state.source) });
    });
    set(endLoop, { disabled: !state.loop });
    let words = say("column", state.column, piece.width);
    if (cursor) words = say("cursor", (cursor.row ?? 0) + 1, cursor.column, say(isBlank(cursor) ? "off" : "on"));
    set(caption, { "aria-live": cursor ? "polite" : "off" });
    write(caption, loopFrom === null ? words : say("loopBegun", loopFrom));
  }

  claimTouches(canvas);
  canvas.addEventListener("pointerdown", (event) => {
    const spot = picture.spotOf(event);
    const paints = isBlank(spot);
    canvas.setPointerCapture(event.pointerId);
    strokes.set(event.pointerId, { from: spot, to: spot, paints });
    cursor = null;
    if (tool === "seek") send("seek", spot.column);
    if (tool === "draw") paint(spot, paints);
    redraw();
  });
  canvas.addEventListener("pointermove", (event) => {
    const stroke = strokes.get(event.pointerId);
    if (!stroke) return;
    const spot = picture.spotOf(event, stroke.from.row === null);
    const last = stroke.to.column;
    stroke.to = spot;
    const way = Math.sign(spot.column - last);
    // A stroke keeps to the row in which it began, and fills in the columns that a quick finger has passed over.
    for (let column = last; tool === "draw" && column !== spot.column; column += way) {
      paint({ row: stroke.from.row, column: column + way }, stroke.paints);
    }
    if (way) redraw();
  });
  canvas.addEventListener("pointerup", (event) => {
    const stroke = strokes.get(event.pointerId);
    if (tool !== "loop" || !stroke) return;
    if (stroke.from.column !== stroke.to.column) loopFrom = stroke.from.column;
    markLoop(stroke.to.column);
  });
  canvas.addEventListener("lostpointercapture", (event) => {
    strokes.delete(event.pointerId);
    redraw();
  });
  canvas.addEventListener("keydown", (event) => {
    const move = MOVES[event.key];
    if (!move && event.key !== "Enter" && event.key !== " ") return;
    event.preventDefault();
    const shown = rows();
    cursor ??= { row: shown[0] ?? null, column: latest.state.column };
    if (move) {
      const column = Math.min(Math.max(cursor.column + move[1] * (event.shiftKey ? 10 : 1), 1), latest.piece.width);
      cursor = { row: shown[shown.indexOf(cursor.row ?? -1) + move[0]] ?? cursor.row, column };
    } else if (tool === "seek") send("seek", cursor.column);
    else if (tool === "loop") markLoop(cursor.column);
    else paint(cursor, isBlank(cursor));
    redraw();
  });
  canvas.addEventListener("blur", () => {
    cursor = null;
    redraw();
  });
  bank.addEventListener("change", redraw);
  new ResizeObserver(redraw).observe(canvas);

  return (world) => {
    latest = world;
    const { column, coming_column, source, loop, muted, held, soloed, streamed } = world.state;
    const shown = JSON.stringify([column, coming_column, source, loop, muted, held, soloed, streamed]);
    if (needsDrawing(world.piece, shown)) redraw();
  };
}
