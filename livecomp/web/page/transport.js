// Play, stop, finish, lock, record, capture and panic.

import { key, set, write } from "./dom.js";
import { say } from "./words.js";

/** @import {Send, Update, World} from "./types.js" */

/**
 * @param {HTMLElement} root
 * @param {Send} send
 * @param {{gak: number}} lock
 * @returns {Update}
 */
export function transport(root, send, lock) {
  /** @type {World} */
  let latest;
  const acts = {
    play: () => send("play"),
    stop: () => send("stop"),
    finish: () => send("finish"),
    lock: () => send("lock", latest.state.locked ? 0 : lock.gak),
    record: () => send("record", latest.desk?.recording ? 0 : 1),
    capture: () => send("capture", latest.desk?.captured ? 0 : 1),
    panic: () => send("panic"),
  };
  const names = /** @type {(keyof typeof acts)[]} */ (Object.keys(acts));
  const keys = Object.fromEntries(names.map((name) => [name, key(say(name), acts[name], { id: name })]));
  root.append(...Object.values(keys));

  return (world) => {
    latest = world;
    const { state, desk } = world;
    set(keys.play, { "aria-pressed": state.playing });
    set(keys.stop, { "aria-pressed": !state.playing });
    set(keys.finish, { "aria-pressed": state.closing !== null, "data-pending": state.closing === "" });
    const lockWaits = state.playing && state.locked > 0 !== state.is_repeating;
    set(keys.lock, { "aria-pressed": state.locked > 0, "data-pending": lockWaits });
    write(keys.lock, `${say("lock")} ${state.locked || lock.gak}`);
    set(keys.record, { "aria-pressed": Boolean(desk?.recording) });
    set(keys.capture, { "aria-pressed": Boolean(desk?.captured) });
  };
}
