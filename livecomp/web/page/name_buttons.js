// A button for each scene, or for each preset.

import { button, changeDetector, make, set } from "./dom.js";

/**
 * @param {"scene" | "preset"} address
 * @param {import("./types.js").Send} send
 */
export function nameButtons(address, send) {
  const element = make("div", { class: "names", id: `${address}-buttons` });
  const needsButtons = changeDetector();
  return {
    element,
    /**
     * @param {string[]} names
     * @param {string} present
     * @param {string[]} pending
     */
    update(names, present, pending) {
      if (needsButtons(...names))
        element.replaceChildren(...names.map((name) => button(name, () => send(address, name))));
      names.forEach((name, at) => {
        set(element.children[at], {
          "aria-pressed": name === present,
          "data-pending": pending.includes(`${address} ${name}`),
        });
      });
    },
  };
}
