// Drawing the matrix: a strip with all of it, and under that a window of its columns, large enough to touch.

import { colourOf } from "./pitches.js";

/** @import {World} from "./types.js" */
/** @typedef {{row: number | null, column: number}} Spot A cell; or, without a row, a column of the strip. */

// These are pixels.
const STRIP = 26;
const GAP = 6;
const MARGIN = 26;
const CELL = 22;
const WHITE = "#ffffff";

/**
 * @param {World} world
 * @param {number} row
 * @param {number} column
 */
export function isOn({ piece, state }, row, column) {
  if (isLive(state.source)) return state.streamed[column]?.includes(row) ?? false;
  return piece.blocks[row].some(([first, end]) => first < column && column <= end);
}

/** @param {string} source */
export function isLive(source) {
  return source === "stream" || source === "player";
}

export class MatrixPicture {
  #canvas;
  #first = 1; // the window's first column
  #count = 1;
  #width = 1;
  /** @type {number[]} */
  #rows = [];

  /** @param {HTMLCanvasElement} canvas */
  constructor(canvas) {
    this.#canvas = canvas;
  }

  get #cell() {
    const { clientWidth, clientHeight } = this.#canvas;
    return { x: (clientWidth - MARGIN) / this.#count, y: (clientHeight - STRIP - GAP) / (this.#rows.length || 1) };
  }

  /**
   * Turn the page if that column is outside the window. The window never slides, so a cell stays under its finger.
   * @param {number} column
   */
  reveal(column) {
    if (column < this.#first || column >= this.#first + this.#count) this.#first = Math.max(column - 2, 1);
  }

  /**
   * @param {PointerEvent} event
   * @param {boolean} [inStrip] Whether the gesture began in the strip. It then stays there.
   * @returns {Spot}
   */
  spotOf(event, inStrip) {
    const box = this.#canvas.getBoundingClientRect();
    const x = event.clientX - box.left - MARGIN;
    const y = event.clientY - box.top - STRIP - GAP;
    const within = (/** @type {number} */ at, /** @type {number} */ count) =>
      Math.min(Math.max(Math.floor(at), 0), count - 1);
    if (inStrip ?? y < 0)
      return { row: null, column: 1 + within((x / (box.width - MARGIN)) * this.#width, this.#width) };
    const row = this.#rows[within(y / this.#cell.y, this.#rows.length)] ?? null;
    return { row, column: this.#first + within(x / this.#cell.x, this.#count) };
  }

  /**
   * @param {World} world
   * @param {number[]} rows
   * @param {{follows: number | null, cursor: Spot | null, span: number[] | null}} marks
   */
  draw(world, rows, { follows, cursor, span }) {
    const canvas = this.#canvas;
    const pen = canvas.getContext("2d");
    if (!pen || !canvas.clientWidth) return;
    this.#rows = rows;
    this.#width = world.piece.width;
    this.#count = Math.min(Math.max(Math.floor((canvas.clientWidth - MARGIN) / CELL), 4), this.#width);
    if (follows) this.reveal(follows);
    this.#first = Math.min(this.#first, this.#width - this.#count + 1);
    canvas.width = Math.round(canvas.clientWidth * devicePixelRatio);
    canvas.height = Math.round(canvas.clientHeight * devicePixelRatio);
    pen.scale(devicePixelRatio, devicePixelRatio);
    this.#drawStrip(pen, world, span);
    this.#drawCells(pen, world);
    this.#drawMarks(pen, world, cursor, span);
  }

  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {World} world
   * @param {number[] | null} span
   */
  #drawStrip(pen, { tables, piece, state }, span) {
    const step = (this.#canvas.clientWidth - MARGIN) / piece.width;
    const height = STRIP / (piece.blocks.length || 1);
    pen.fillStyle = "#1d212b";
    pen.fillRect(MARGIN, 0, step * piece.width, STRIP);
    (isLive(state.source) ? [] : piece.blocks).forEach((blocks, row) => {
      pen.fillStyle = colourOf(tables, row);
      for (const [first, end] of blocks) {
        pen.fillRect(MARGIN + first * step, row * height, Math.max((end - first) * step, 1.5), Math.max(height, 1.5));
      }
    });
    pen.strokeStyle = "#aab1c0";
    pen.strokeRect(MARGIN + (this.#first - 1) * step, 0.5, this.#count * step, STRIP - 1);
    pen.fillStyle = WHITE;
    pen.fillRect(MARGIN + (state.column - 0.5) * step - 1, 0, 2, STRIP);
    if (span) pen.fillRect(MARGIN + (span[0] - 1) * step, STRIP + 1, (span[1] - span[0] + 1) * step, 3);
  }

  /**
   * A muted row's cells are hollow, and a held or soloed row has a line through it.
   * @param {CanvasRenderingContext2D} pen
   * @param {World} world
   */
  #drawCells(pen, world) {
    const { state } = world;
    const cell = this.#cell;
    pen.font = `${Math.min(cell.y, 13)}px system-ui, sans-serif`;
    pen.textBaseline = "middle";
    this.#rows.forEach((row, at) => {
      const top = STRIP + GAP + at * cell.y;
      const colour = colourOf(world.tables, row);
      const isForced = (state.soloed.length ? state.soloed : state.held).includes(row);
      const isSilent = !isForced && (state.soloed.length > 0 || state.muted.includes(row));
      pen.strokeStyle = colour;
      for (let shown = 0; shown < this.#count; shown++) {
        const has = isOn(world, row, this.#first + shown);
        pen.fillStyle = has && !isSilent ? colour : "#1d212b";
        pen.fillRect(MARGIN + shown * cell.x + 1, top + 1, cell.x - 2, cell.y - 2);
        if (has && isSilent) pen.strokeRect(MARGIN + shown * cell.x + 2, top + 2, cell.x - 4, cell.y - 4);
      }
      pen.fillStyle = colour;
      if (isForced) pen.fillRect(MARGIN, top + cell.y / 2 - 1.5, cell.x * this.#count, 3);
      pen.fillStyle = "#c9cfdb";
      pen.fillText(String(row + 1), 1, top + cell.y / 2);
    });
  }

  /**
   * The playhead is a solid frame, a seek that waits a dashed one, and what lies outside the loop is shaded.
   * @param {CanvasRenderingContext2D} pen
   * @param {World} world
   * @param {Spot | null} cursor
   * @param {number[] | null} span
   */
  #drawMarks(pen, { state }, cursor, span) {
    const cell = this.#cell;
    const top = STRIP + GAP;
    const height = this.#canvas.clientHeight - top;
    const left = (/** @type {number} */ column) => MARGIN + (column - this.#first) * cell.x;
    pen.beginPath();
    pen.rect(MARGIN, top, cell.x * this.#count, height);
    pen.clip();
    if (span) {
      pen.fillStyle = "#0f1116b0";
      pen.fillRect(left(1), top, (span[0] - 1) * cell.x, height);
      pen.fillRect(left(span[1] + 1), top, (this.#width - span[1]) * cell.x, height);
    }
    pen.strokeStyle = WHITE;
    pen.lineWidth = 2;
    pen.strokeRect(left(state.column), top + 1, cell.x, height - 2);
    pen.setLineDash([5, 4]);
    if (state.coming_column) pen.strokeRect(left(state.coming_column), top + 1, cell.x, height - 2);
    if (cursor && cursor.row !== null) {
      pen.strokeRect(left(cursor.column), top + this.#rows.indexOf(cursor.row) * cell.y, cell.x, cell.y);
    }
  }
}
