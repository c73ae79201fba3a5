// The presets, a score of your own, and the takes to download.

import { button, changeDetector, make } from "./dom.js";
import { nameButtons } from "./name_buttons.js";
import { colourOf, pitchName } from "./pitches.js";
import { say } from "./words.js";

/** @import {Analysed, Send, Tables, Update, World} from "./types.js" */

/**
 * Return the elements that show a score's cycles, with the button that plays it.
 * @param {Analysed} found
 * @param {Tables} tables
 * @param {Send} send
 */
function report(found, tables, send) {
  const cycles = found.cycles.map((pitches, row) => {
    const item = make("li", {}, pitches.map((pitch) => pitchName(tables, pitch, found.hwang)).join(" → "));
    item.style.setProperty("--colour", colourOf(tables, row));
    return item;
  });
  const play = () => {
    send("preset", found.name);
    send("tempo", found.tempo);
    send("play");
  };
  return [
    make("p", {}, say("analysed", found.name, found.notes, cycles.length)),
    button(say("playIt"), play, { id: "play-it" }),
    ...found.remarks.map((remark) => make("p", { class: "doing" }, remark)),
    make("ol", {}, ...cycles),
  ];
}

/** @param {Record<string, string>} takes */
function downloads(takes) {
  const rows = Object.entries(takes).map(([number, name]) => {
    const link = (/** @type {string} */ ending, /** @type {string} */ label) =>
      make("a", { href: `takes/${number}.${ending}`, download: "" }, label);
    return make("p", { class: "row" }, link("mid", name), link("commands", say("commands")));
  });
  return rows.length ? rows.reverse() : [make("p", { class: "doing" }, say("noTakes"))];
}

/**
 * @param {HTMLElement} root
 * @param {Send} send
 * @param {World} world
 * @param {() => void} reveal It opens this part of the page.
 * @returns {Update}
 */
export function pieces(root, send, { tables }, reveal) {
  const chooser = make("input", { type: "file", id: "score" });
  const part = make("input", { id: "part", maxlength: 100, placeholder: say("part"), "aria-label": say("part") });
  const outcome = make("div", { id: "outcome", role: "status" });
  const presets = nameButtons("preset", send);
  const takes = make("div", { id: "takes" });
  const needsTakes = changeDetector();
  root.append(make("label", { class: "drop" }, say("drop"), chooser), part, outcome);
  root.append(make("h2", {}, say("pieces")), presets.element, make("h2", {}, say("takes")), takes);

  /** @param {File} file */
  async function outcomeOf(file) {
    if (file.size > tables.most_bytes) return [`! ${say("tooLarge", tables.most_bytes >> 20)}`];
    try {
      const query = new URLSearchParams({ name: file.name, part: part.value.trim() });
      const response = await fetch(`score?${query}`, { method: "POST", body: file });
      return response.ok ? report(await response.json(), tables, send) : [`! ${await response.text()}`];
    } catch {
      return [`! ${say("notSent")}`];
    }
  }

  /** @param {File | undefined} file */
  async function upload(file) {
    if (!file) return;
    reveal();
    root.scrollTop = 0;
    outcome.replaceChildren(say("analysing", file.name));
    outcome.replaceChildren(...(await outcomeOf(file)));
    chooser.value = ""; // The same file can then be chosen again, for another part.
  }

  chooser.addEventListener("change", () => upload(chooser.files?.[0]));
  document.addEventListener("dragover", (event) => event.preventDefault());
  document.addEventListener("drop", (event) => {
    event.preventDefault();
    upload(event.dataTransfer?.files[0]);
  });

  return ({ piece, state, names, desk }) => {
    presets.update(names?.presets ?? [], piece.name, state.pending);
    if (needsTakes(JSON.stringify(desk?.takes))) takes.replaceChildren(...downloads(desk?.takes ?? {}));
  };
}
