// A control for any row of livecomp's table of parameters, and the three faders that always show.

import { button, make, set, write } from "./dom.js";
import { language, named, say } from "./words.js";

/** @import {Send, Setting, Update, Value, World} from "./types.js" */
/** @typedef {{element: HTMLElement, update: Update}} Control */

const PACE_MS = 30; // A fader sends at most this often.
const OWN_MS = 300; // For so long after it has moved, a control does not jump back to an earlier answer.
const WIDEST_RANGE = 130; // A number with a wider range gets no fader.

/**
 * @param {World} world
 * @param {string} name
 */
export function settingNamed(world, name) {
  const setting = world.tables.settings.find((each) => each.name === name);
  if (!setting) throw new Error(`livecomp has no setting ${name}.`);
  return setting;
}

/**
 * @param {Send} send
 * @param {Setting} setting
 * @param {number | string} value
 */
export function change(send, setting, value) {
  send(setting.address, ...(setting.player ? [setting.player] : []), value);
}

/** @param {Value} value */
function shown(value) {
  if (typeof value === "number")
    return String(Number.isInteger(value) ? value : Number(value.toFixed(value < 100 ? 2 : 1)));
  return value === null ? "" : String(value);
}

/**
 * @param {Send} send
 * @param {Setting} setting
 * @returns {Control}
 */
export function fader(send, setting) {
  const { low = 0, high = 1 } = setting;
  const step = setting.whole || high > 20 ? 1 : 0.01;
  const element = make("input", { type: "range", min: low, max: high, step, "aria-label": named(setting.name) });
  let movedAt = 0;
  let sent = "";
  let isResting = false;

  function pass() {
    isResting = element.value !== sent && Date.now() - movedAt < OWN_MS; // A page that has slept sends nothing.
    sent = isResting ? element.value : "";
    if (isResting) {
      change(send, setting, Number(sent));
      setTimeout(pass, PACE_MS);
    }
  }

  element.addEventListener("input", () => {
    movedAt = Date.now();
    if (!isResting) pass();
  });
  return {
    element,
    update({ state }) {
      const value = state.settings[setting.name];
      const wanted = String(typeof value === "number" ? value : low);
      if (Date.now() - movedAt > OWN_MS && element.value !== wanted) element.value = wanted;
    },
  };
}

/**
 * Return a field in which the value is typed or chosen. livecomp checks it, and a refused one is put back.
 * @param {Send} send
 * @param {Setting} setting
 * @returns {Control}
 */
function field(send, setting) {
  const attributes = { id: `set-${setting.name}`, "aria-label": named(setting.name) };
  const choices = setting.choices?.map((choice) => make("option", { value: choice }, choice));
  const element = choices
    ? make("select", attributes, ...choices)
    : make("input", { ...attributes, type: "text", autocapitalize: "off", spellcheck: "false", maxlength: 1000 });
  let isTyping = false;
  let sentAt = 0;
  element.addEventListener("input", () => {
    isTyping = true;
  });
  element.addEventListener("blur", () => {
    isTyping = false;
  });
  element.addEventListener("change", () => {
    isTyping = false;
    sentAt = Date.now();
    change(send, setting, setting.kind === "number" ? element.value.trim().replace(",", ".") : element.value.trim());
  });
  return {
    element,
    update({ state }) {
      const text = shown(state.settings[setting.name]);
      if (!isTyping && Date.now() - sentAt > OWN_MS && element.value !== text) element.value = text;
    },
  };
}

/**
 * @param {Send} send
 * @param {Setting} setting
 * @param {string} [label] Without one, the button says "on" or "off".
 * @returns {Control}
 */
export function toggle(send, setting, label) {
  let isOn = false;
  const attributes = { id: `set-${setting.name}`, "aria-label": label ?? named(setting.name) };
  const element = button("", () => change(send, setting, Number(!isOn)), attributes);
  return {
    element,
    update({ state }) {
      isOn = Boolean(state.settings[setting.name]);
      set(element, { "aria-pressed": isOn });
      write(element, label ?? say(isOn ? "on" : "off"));
    },
  };
}

/** @param {Setting} setting */
function suitsAFader({ low = 0, high = Infinity, whole }) {
  return high - low < WIDEST_RANGE && !(whole && high - low === 1);
}

/**
 * Return a setting's whole row: its name, where a ramp is taking it, and the controls that suit its kind.
 * @param {Send} send
 * @param {Setting} setting
 * @param {boolean} [hasFader]
 * @returns {Control}
 */
export function control(send, setting, hasFader = suitsAFader(setting)) {
  const label = make("span", { class: "name" });
  const parts = [
    ...(hasFader ? [fader(send, setting)] : []),
    (setting.kind === "switch" ? toggle : field)(send, setting),
  ];
  const attributes = { class: "control", "data-setting": setting.name, title: language === "en" ? setting.help : null };
  return {
    element: make("div", attributes, label, ...parts.map((part) => part.element)),
    update(world) {
      const target = world.state.ramps[setting.name];
      write(label, named(setting.name) + (target === undefined ? "" : ` → ${shown(target)}`));
      for (const part of parts) part.update(world);
    },
  };
}

/**
 * Put controls into an element, and return the function that updates them while they can be seen.
 * @param {HTMLElement} root
 * @param {Control[]} controls
 * @returns {Update}
 */
export function showing(root, controls) {
  /** @type {World} */
  let latest;
  let isSeen = true;
  const refresh = () => {
    for (const each of isSeen ? controls : []) each.update(latest);
  };
  root.append(...controls.map((each) => each.element));
  new ResizeObserver(([entry]) => {
    isSeen = entry.contentRect.width > 0;
    refresh();
  }).observe(root);
  return (world) => {
    latest = world;
    refresh();
  };
}

export const FADERS = ["tempo", "intensity", "level"];
const TEMPO_FADER = { low: 20, high: 240 }; // Any other tempo can be typed.

/**
 * @param {HTMLElement} root
 * @param {Send} send
 * @param {World} world
 */
export function faders(root, send, world) {
  const rows = FADERS.map((name) => ({ ...settingNamed(world, name), ...(name === "tempo" ? TEMPO_FADER : {}) }));
  return showing(
    root,
    rows.map((setting) => control(send, setting, true)),
  );
}
