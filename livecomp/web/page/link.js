// The socket to livecomp. It keeps no command for later, and connects again by itself.

/** @import {World} from "./types.js" */
/** @typedef {"connecting" | "live" | "lost" | "full"} Health */

const SILENCE_MS = 1500; // The engine gives a sign of life four times a second.
const RETRY_MS = 500;
const CHECK_MS = 250;
const FULL = 4429;

export class Link {
  /** @type {WebSocket | null} */
  #socket = null;
  /** @type {Partial<World> & {stamp?: number}} */
  #world = {};
  #heardAt = 0;
  #wasSilent = false;
  #onWorld;
  #onHealth;

  /**
   * @param {(world: World) => void} onWorld
   * @param {(health: Health) => void} onHealth
   */
  constructor(onWorld, onHealth) {
    this.#onWorld = onWorld;
    this.#onHealth = onHealth;
    onHealth("connecting");
    this.#connect();
    setInterval(() => this.#check(), CHECK_MS);
  }

  /**
   * Give a command now, or never. The server too drops one that was held up on its way.
   * @type {import("./types.js").Send}
   */
  send = (address, ...args) => {
    if (this.#isSilent) this.#lose("lost");
    else if (this.#socket?.readyState === WebSocket.OPEN && this.#world.stamp !== undefined) {
      this.#socket.send(JSON.stringify({ seen: this.#world.stamp, address, args }));
    }
  };

  get #isSilent() {
    return Date.now() - this.#heardAt > SILENCE_MS; // Unlike performance.now(), this clock runs during sleep.
  }

  #check() {
    // Messages may only be waiting their turn behind this timer, so one silent check is not enough.
    if (this.#isSilent && this.#wasSilent) this.#lose("lost");
    this.#wasSilent = this.#isSilent;
  }

  #connect() {
    const socket = new WebSocket(new URL("live", location.href).href.replace(/^http/, "ws"));
    this.#socket = socket;
    this.#world = {};
    this.#heardAt = Date.now() + SILENCE_MS;
    socket.onmessage = (event) => this.#hear(socket, JSON.parse(event.data));
    socket.onclose = (event) => this.#lose(event.code === FULL ? "full" : "lost");
  }

  /**
   * @param {WebSocket} socket
   * @param {Partial<World> & {stamp: number}} news
   */
  #hear(socket, news) {
    this.#heardAt = Date.now();
    this.#world = { ...this.#world, ...news };
    const { tables, piece, state } = this.#world;
    socket.send(JSON.stringify({ seen: news.stamp }));
    if (tables && piece && state) {
      this.#onHealth("live");
      this.#onWorld({ ...this.#world, tables, piece, state });
    }
  }

  /** @param {Health} health */
  #lose(health) {
    const socket = this.#socket;
    if (!socket) return;
    this.#socket = null;
    socket.onmessage = null;
    socket.onclose = null;
    socket.close();
    this.#onHealth(health);
    setTimeout(() => this.#connect(), RETRY_MS);
  }
}
