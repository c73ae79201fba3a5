// The names of pitches, and the colours of cycles.

import { language, say } from "./words.js";

/** @import {Tables, World} from "./types.js" */

/**
 * Return a pitch's name: by letter in English, and in Hangul in Korean.
 * @param {Tables} tables
 * @param {number | null} pitch
 * @param {number} hwang
 */
export function pitchName(tables, pitch, hwang) {
  if (pitch === null) return say("rest");
  return language === "en" ? tables.letters[pitch] : tables.hangul[pitch - hwang];
}

/** @param {World} world */
export function transposition(world) {
  return Number(world.state.settings.transpose);
}

/**
 * Return the name of a node's pitch as it sounds.
 * @param {World} world
 * @param {number} node
 */
export function nodeName(world, node) {
  const pitch = world.piece.pitches[node];
  const by = transposition(world);
  return pitchName(world.tables, pitch === null ? null : pitch + by, world.piece.hwang + by);
}

/**
 * @param {Tables} tables
 * @param {number} row
 */
export function colourOf(tables, row) {
  return tables.colours[row % tables.colours.length];
}
