// The set with its next section, and the scenes.

import { button, make, set, write } from "./dom.js";
import { nameButtons } from "./name_buttons.js";
import { say } from "./words.js";

/** @import {Send, Update} from "./types.js" */

/**
 * @param {HTMLElement} root
 * @param {Send} send
 * @returns {Update}
 */
export function scenes(root, send) {
  const section = make("p", { id: "section" });
  const previous = button(say("previous"), () => send("previous"), { id: "previous" });
  const next = button("", () => send("next"), { id: "next" });
  const inSet = make("div", {}, make("h2", {}, say("set")), section, make("div", { class: "row" }, previous, next));
  const saved = nameButtons("scene", send);
  const name = make("input", {
    id: "scene-name",
    maxlength: 50,
    placeholder: say("sceneName"),
    "aria-label": say("sceneName"),
  });
  const form = make("form", { class: "row" }, name, make("button", { id: "save" }, say("save")));
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    send("scene/save", name.value.trim());
  });
  root.append(inSet, make("h2", {}, say("scenes")), saved.element, form);

  return ({ state, names }) => {
    const place = state.set;
    set(inSet, { hidden: !place });
    if (place) {
      const gak = say("gak", typeof place.length === "number" ? `${place.gak}/${place.length}` : place.gak);
      const asked = state.pending.map((change) => Number(/^section (\d+)$/.exec(change)?.[1])).find(Boolean);
      write(section, `${say("section", place.number, place.count, place.name)} · ${gak}`);
      write(next, say("next", place.following ?? say("finish")));
      set(next, { "data-pending": asked !== undefined && asked > place.number });
      set(previous, { "data-pending": asked !== undefined && asked <= place.number });
    }
    saved.update(names?.scenes ?? [], state.scene, state.pending);
  };
}
