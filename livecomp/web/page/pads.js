// A pad for each cycle, to mute, hold or solo it. A piece with many cycles has them in banks.

import { button, changeDetector, key, make, set, write } from "./dom.js";
import { colourOf, nodeName, transposition } from "./pitches.js";
import { say } from "./words.js";

/** @import {Send, State, Update, World} from "./types.js" */

const BANK = 16;
const SWITCHES = /** @type {const} */ ([
  { word: "mute", address: "cycle", now: "muted", coming: "coming_muted" },
  { word: "hold", address: "hold", now: "held", coming: "coming_held" },
  { word: "solo", address: "solo", now: "soloed", coming: "coming_soloed" },
]);

/** Which rows the pads and the matrix show. */
export class Bank extends EventTarget {
  #number = 0;

  /** @param {number} number */
  choose(number) {
    this.#number = number;
    this.dispatchEvent(new Event("change"));
  }

  /** @param {number} height How many cycles the piece has. */
  rowsOf(height) {
    const first = this.#number * BANK < height ? this.#number * BANK : 0;
    return Array.from({ length: Math.min(BANK, height - first) }, (_, at) => first + at);
  }
}

/**
 * Throw one of a row's switches the other way from how it will stand.
 * @param {Send} send
 * @param {State} state
 * @param {(typeof SWITCHES)[number]} which
 * @param {number} row
 */
function toggle(send, state, which, row) {
  const isOn = state[which.coming].includes(row);
  send(which.address, row + 1, Number(which.address === "cycle" ? isOn : !isOn)); // A mute is the cycle's 0.
}

/**
 * @param {World} world
 * @param {number} row
 * @param {(which: (typeof SWITCHES)[number]) => void} act
 */
function pad(world, row, act) {
  const keys = SWITCHES.map((which) => {
    const label = `${say(which.word)}: ${say("cycle", row + 1)}`;
    return key(say(which.word), () => act(which), { class: which.word, "aria-label": label });
  });
  const doing = make("span", { class: "doing" });
  const notes = world.piece.cycles[row].map((node) => nodeName(world, node)).join(" ");
  keys[0].replaceChildren(make("b", {}, String(row + 1)), doing, make("span", { class: "notes" }, notes));
  const element = make("div", { class: "pad", "data-cycle": row + 1 }, ...keys);
  element.style.setProperty("--colour", colourOf(world.tables, row));

  /** @param {State} state */
  function update(state) {
    const waits = SWITCHES.map((which) => state[which.now].includes(row) !== state[which.coming].includes(row));
    SWITCHES.forEach((which, at) => {
      set(keys[at], { "aria-pressed": state[which.coming].includes(row), "data-pending": waits[at] });
    });
    const isSounding = state.sounding.includes(row);
    const inForce = SWITCHES.findLast((which) => state[which.now].includes(row));
    const word = waits.includes(true) ? "waits" : (inForce?.now ?? (isSounding ? "sounding" : null));
    write(doing, word ? say(word) : "");
    set(element, { "data-sounding": isSounding });
  }
  return { element, update };
}

/**
 * Return a bank's name, with a star if one of its cycles is switched and a note if one sounds.
 * @param {World} world
 * @param {number} number
 */
function bankName({ piece, state }, number) {
  const has = (/** @type {number[]} */ rows) => rows.some((row) => Math.floor(row / BANK) === number);
  const first = number * BANK + 1;
  const last = Math.min(first + BANK - 1, piece.cycles.length);
  const marks = `${SWITCHES.some((which) => has(state[which.coming])) ? "*" : ""}${has(state.sounding) ? "♪" : ""}`;
  return `${first === last ? first : `${first}–${last}`}${marks}`;
}

/**
 * @param {HTMLElement} root
 * @param {Send} send
 * @param {Bank} bank
 * @returns {Update}
 */
export function pads(root, send, bank) {
  const banks = make("div", { class: "banks" });
  const grid = make("div", { class: "grid" });
  const needsPads = changeDetector();
  const needsBanks = changeDetector();
  /** @type {ReturnType<typeof pad>[]} */
  let shown = [];
  /** @type {World} */
  let latest;
  root.append(banks, grid);

  /** @type {Update} */
  function update(world) {
    latest = world;
    const { piece, state } = world;
    const rows = bank.rowsOf(piece.cycles.length);
    const count = Math.ceil(piece.cycles.length / BANK);
    if (needsBanks(count)) {
      banks.replaceChildren(
        ...Array.from({ length: count > 1 ? count : 0 }, (_, at) => button("", () => bank.choose(at))),
      );
    }
    [...banks.children].forEach((each, at) => {
      write(each, bankName(world, at));
      set(each, { "aria-pressed": at * BANK === rows[0] });
    });
    if (needsPads(rows[0], transposition(world), `${piece.cycles.join(";")} ${piece.pitches}`)) {
      shown = rows.map((row) => pad(world, row, (which) => toggle(send, latest.state, which, row)));
      grid.replaceChildren(...(rows.length ? shown.map((each) => each.element) : [say("noCycles")]));
      set(grid, { "data-size": count > 1 || rows.length > 9 ? "many" : rows.length > 6 ? "some" : "few" });
    }
    for (const each of shown) each.update(state);
  }

  bank.addEventListener("change", () => update(latest));
  document.addEventListener("keydown", (event) => {
    const isTyping = event.target instanceof Element && event.target.matches("input:not([type=range]), select");
    if (isTyping || event.repeat || event.ctrlKey || event.metaKey || event.altKey) return;
    const digit = /^Digit(\d)$/.exec(event.code);
    const row = digit ? bank.rowsOf(latest.piece.cycles.length)[(Number(digit[1]) + 9) % 10] : undefined;
    if (row !== undefined) toggle(send, latest.state, SWITCHES[event.shiftKey ? 1 : 0], row);
    else if (event.code === "KeyX") send("panic");
  });
  return update;
}
