// What both views do: connect, say so when the connection is down, and build themselves from the first news.

import { byId, set, write } from "./dom.js";
import { Link } from "./link.js";
import { language, say } from "./words.js";

/** @import {Send, Update, World} from "./types.js" */

/** @param {(world: World, send: Send) => Update[]} build It makes the view's parts. */
export function connect(build) {
  document.documentElement.lang = language;
  /** @type {Update[] | null} */
  let parts = null;
  const link = new Link(
    (world) => {
      parts ??= build(world, link.send);
      for (const update of parts) update(world);
    },
    (health) => {
      set(document.body, { "data-health": health });
      set(byId("view"), { inert: health !== "live" });
      write(byId("health"), health === "live" ? "" : say(health));
    },
  );
  document.addEventListener("visibilitychange", keepAwake);
  keepAwake();
}

/** Keep the display on. A browser allows that only on this machine's own address, and may refuse even there. */
function keepAwake() {
  if (!document.hidden) navigator.wakeLock?.request("screen").catch(() => {});
}
