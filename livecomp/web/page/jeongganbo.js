// The ensemble's Jeongganbo, as it is written. A gak runs down the page, and the gak and the parts run right to left.

import { changeDetector, draw, make, set } from "./dom.js";
import { transposition } from "./pitches.js";
import { named, say } from "./words.js";

/** @import {Cell, Gak, Update, World} from "./types.js" */

const MOST_BEATS = 12; // A longer gak goes on in the next column.
const MOST_SYSTEMS = 8;
const COLUMN_SHAPE = 0.62; // A part's column is at least so wide, for a jeonggan's height of 1.
const NARROWEST = 30; // pixels
const WIDEST = 50;

/** @typedef {{gak: Gak, first: number, length: number}} System One column of a gak, for all the parts. */

/**
 * @param {Gak} gak
 * @returns {System[]}
 */
function systemsOf(gak) {
  const whole = gak.skipped + gak.beats;
  const count = Math.ceil(whole / MOST_BEATS);
  const length = Math.ceil(whole / count);
  return Array.from({ length: count }, (_, at) => ({ gak, first: gak.first - gak.skipped + at * length, length }));
}

/**
 * Return a pitch's character, with the radical for its octave before it; or a sign.
 * @param {World} world
 * @param {number | string} head
 */
function glyph(world, head) {
  if (typeof head === "string") {
    const [line, solid] = world.tables.signs[head] ?? ["", ""];
    const paths = [draw("path", { d: line }), draw("path", { d: solid, class: "solid" })];
    return draw("svg", { viewBox: "-1 -1 12 12", role: "img", "aria-label": head }, ...paths);
  }
  const letters = (world.tables.hanja[head - world.piece.hwang - transposition(world)] ?? []).map(
    ([letter, left, narrowed]) =>
      draw("text", { transform: `translate(${10 * left} 8.8) scale(${narrowed} 1)` }, letter),
  );
  return draw("svg", { viewBox: "0 0 10 10", class: "name", "data-pitch": head }, ...letters);
}

/**
 * @param {World} world
 * @param {HTMLElement} element
 * @param {Cell} cell
 */
function fill(world, element, cell) {
  element.style.setProperty("--rows", String(cell.length));
  element.replaceChildren(
    ...cell.map((heads) => {
      const row = make("div", {}, ...heads.map((head) => glyph(world, head)));
      row.style.setProperty("--places", String(heads.length));
      return row;
    }),
  );
}

/**
 * Return the empty boxes of a system, and add each to `boxes` with its player and the place of its beat.
 * @param {System} system
 * @param {string[]} players
 * @param {{player: string, beat: number, element: HTMLElement, text: string}[]} boxes
 */
function ruled({ gak, first, length }, players, boxes) {
  const parts = players.map((player) => {
    const column = Array.from({ length }, (_, at) => {
      const beat = first + at;
      const beginsGroup = at > 0 && gak.groups.includes(beat - gak.first + gak.skipped);
      const isOutside = beat < gak.first || beat >= gak.first + gak.beats;
      const element = make("div", { class: "jeonggan", "data-group": beginsGroup, "data-outside": isOutside });
      if (!isOutside) boxes.push({ player, beat, element, text: "" });
      return element;
    });
    return make("div", { class: "part", "data-player": player }, make("h3", {}, named(player)), ...column);
  });
  return make("section", {}, make("h2", {}, say("gak", gak.number)), make("div", { class: "parts" }, ...parts));
}

/**
 * @param {HTMLElement} root
 * @returns {Update}
 */
export function jeongganbo(root) {
  const needsRuling = changeDetector();
  /** @type {Parameters<typeof ruled>[2]} */
  let boxes = [];
  let size = root.getBoundingClientRect();
  set(root, { "aria-label": say("jeongganbo") });
  new ResizeObserver(([entry]) => {
    size = entry.contentRect;
  }).observe(root);

  return (world) => {
    const { now, gaks, parts } = world.state.score;
    const players = Object.keys(parts);
    const begun = gaks.flatMap(systemsOf).filter((system) => system.first <= now);
    const height = size.height / (begun.at(-1)?.length ?? 1);
    const narrowest = Math.min(Math.max(height * COLUMN_SHAPE, NARROWEST), WIDEST);
    const count = Math.min(Math.max(Math.floor(size.width / (narrowest * (players.length + 0.3))), 1), MOST_SYSTEMS);
    const systems = begun.slice(-count);
    if (needsRuling(JSON.stringify([systems, players, count]), world.piece.hwang + transposition(world))) {
      boxes = [];
      root.style.setProperty("--systems", String(count));
      root.replaceChildren(...systems.map((system) => ruled(system, players, boxes)));
    }
    for (const box of boxes) {
      const cell = parts[box.player][box.beat] ?? [];
      const text = cell.join(";");
      if (text !== box.text) fill(world, box.element, cell);
      box.text = text;
      set(box.element, { "data-now": world.state.playing && box.beat === now });
    }
  };
}
