// The tabs. On a phone each shows one part of the page. With more room, the cycles and the matrix always show.

import { button, byId, make, set } from "./dom.js";
import { language, say } from "./words.js";

/** @import {World} from "./types.js" */

const PANELS = /** @type {const} */ (["pads", "matrix", "players", "scenes", "pieces", "settings"]);
const ALWAYS_SHOWN = ["pads", "matrix"];

/**
 * Make the tabs, and return the function that opens one.
 * @param {HTMLElement} root
 * @param {World} world
 */
export function tabs(root, world) {
  const isWide = matchMedia("(min-width: 900px)"); // as in play.css
  const buttons = PANELS.map((panel) => button(say(panel), () => open(panel), { "data-tab": panel }));
  let wanted = "pads";

  /** @param {string} panel */
  function open(panel) {
    wanted = panel;
    const shown = isWide.matches && ALWAYS_SHOWN.includes(panel) ? "players" : panel;
    PANELS.forEach((each, at) => {
      set(buttons[at], { "aria-pressed": each === shown });
      set(byId(each), { "data-open": each === shown, "aria-label": say(each) });
    });
  }

  root.append(...buttons);
  byId("links").append(
    make("a", { href: `${world.tables.watch_path}?lang=${language}`, target: "_blank" }, say("show")),
    make("a", { href: `?lang=${language === "ko" ? "en" : "ko"}` }, say("otherLanguage")),
  );
  isWide.addEventListener("change", () => open(wanted));
  open(wanted);
  return open;
}
