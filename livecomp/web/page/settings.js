// Every setting that has no place of its own on the page. They come from livecomp's table, so a new one needs no work.

import { control, FADERS, showing } from "./controls.js";
import { make } from "./dom.js";
import { settingsOf } from "./players.js";
import { say } from "./words.js";

/** @import {Send, World} from "./types.js" */

/**
 * Return a row for something that is no row of the table.
 * @param {"lockLength" | "source"} word
 * @param {string[]} choices
 * @param {(choice: string) => void} act
 * @param {(world: World) => string} present
 */
function menu(word, choices, act, present) {
  const select = make(
    "select",
    { id: word, "aria-label": say(word) },
    ...choices.map((each) => make("option", {}, each)),
  );
  select.addEventListener("change", () => act(select.value));
  return {
    element: make("div", { class: "control" }, make("span", { class: "name" }, say(word)), select),
    /** @param {World} world */
    update(world) {
      if (select.value !== present(world)) select.value = present(world);
    },
  };
}

/**
 * @param {HTMLElement} root
 * @param {Send} send
 * @param {World} world
 * @param {{gak: number}} lock
 */
export function settings(root, send, world, lock) {
  const { tables } = world;
  const elsewhere = [...FADERS, ...tables.players.flatMap(settingsOf)];
  const lengths = Array.from({ length: tables.most_locked }, (_, at) => String(at + 1));
  const setLock = (/** @type {string} */ gak) => {
    lock.gak = Number(gak);
  };
  return showing(root, [
    menu("lockLength", lengths, setLock, () => String(lock.gak)),
    menu(
      "source",
      tables.sources,
      (source) => send("matrix/source", source),
      ({ state }) => state.source,
    ),
    ...tables.settings.filter((each) => !elsewhere.includes(each.name)).map((each) => control(send, each)),
  ]);
}
