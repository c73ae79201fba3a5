// Each player's switch and level.

import { fader, settingNamed, showing, toggle } from "./controls.js";
import { make, write } from "./dom.js";
import { named, say } from "./words.js";

/** @import {Send, World} from "./types.js" */

/**
 * Return the names of the settings that a player's row has.
 * @param {string} player
 */
export function settingsOf(player) {
  return [player === "janggu" ? "drum" : player, `${player}_level`];
}

/**
 * @param {HTMLElement} root
 * @param {Send} send
 * @param {World} world
 */
export function players(root, send, world) {
  const rows = world.tables.players.map((player) => {
    const [plays, level] = settingsOf(player).map((name) => settingNamed(world, name));
    const parts = [toggle(send, plays, named(player)), fader(send, level)];
    const doing = make("span", { class: "doing" });
    return {
      element: make("div", { class: "player", "data-player": player }, ...parts.map((part) => part.element), doing),
      /** @param {World} latest */
      update(latest) {
        const { lead, resting, settings } = latest.state;
        for (const part of parts) part.update(latest);
        write(
          doing,
          player === lead ? say("leads") : settings[plays.name] && resting.includes(player) ? say("rests") : "",
        );
      },
    };
  });
  return showing(root, rows);
}
