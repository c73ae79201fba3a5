// The piece, the place in it, what waits for a line, and livecomp's latest message.

import { byId, changeDetector, key, make, set, write } from "./dom.js";
import { inWords, say } from "./words.js";

/** @import {Send, Update} from "./types.js" */

const NEWS_MS = 12000;

/**
 * @param {HTMLElement} root
 * @param {Send} send
 * @returns {Update}
 */
export function status(root, send) {
  const news = make("p", { id: "news", role: "status" });
  const cancel = key(say("cancel"), () => send("cancel"), { id: "cancel" });
  const isNew = changeDetector();
  let toldAt = 0;
  root.append(news, cancel);

  return ({ piece, state, desk }) => {
    const place = [
      state.playing ? say("where", state.gak, state.beat) : say("stopped"),
      desk?.recording ? `● ${say("recording")}` : "",
      desk?.captured ? say("captured", desk.captured.notes) : "",
    ];
    write(byId("title"), piece.name);
    write(byId("place"), place.filter(Boolean).join(" · "));

    if (isNew(desk?.told)) toldAt = Date.now();
    const told = desk && Date.now() - toldAt < NEWS_MS ? desk.message || (desk.error && `! ${desk.error}`) : "";
    const changes = state.pending.map(inWords).join(", ");
    const waiting = changes && say(state.lands_on === "gak" ? "nextGak" : "nextBeat", changes);
    write(news, waiting || (state.closing === null ? told : say("finishing")));
    set(cancel, { hidden: !(waiting || state.closing === "") });
  };
}
