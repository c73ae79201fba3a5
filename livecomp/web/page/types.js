// The shapes of what the server sends. This file is for the type checker, and no page loads it.
// Rows and nodes count from 0. Columns and cycles count from 1, except in `Piece.blocks`.

/** @typedef {number | string | boolean | null} Value */

/**
 * @typedef {object} Setting A row of livecomp's table of parameters.
 * @property {string} name
 * @property {string} address
 * @property {string} player The first argument of its command, or "" if it is no player's own.
 * @property {string} help
 * @property {"switch" | "choice" | "number" | "text"} kind
 * @property {string[]} [choices]
 * @property {number} [low]
 * @property {number} [high]
 * @property {boolean} [whole]
 */

/**
 * @typedef {object} Tables What never changes during a performance.
 * @property {Setting[]} settings
 * @property {string[]} players
 * @property {string[]} colours
 * @property {Record<number, string>} hangul Each pitch's name, by its semitones from hwang.
 * @property {Record<number, [string, number, number][]>} hanja By semitones from hwang: letters, places and widths.
 * @property {Record<number, string>} letters Each pitch's name, by its MIDI number.
 * @property {Record<string, [string, string]>} signs For each sign, an SVG path to stroke and one to fill.
 * @property {string[]} sources
 * @property {number} most_locked
 * @property {number} most_bytes
 * @property {string} watch_path
 */

/**
 * @typedef {object} Piece
 * @property {string} name
 * @property {string} title
 * @property {number} hwang
 * @property {(number | null)[]} pitches Each node's, before the transposition.
 * @property {number[][]} cycles Each one's nodes, round its loop.
 * @property {number} width
 * @property {[number, number][][]} blocks For each row, the half-open ranges of its columns that are on.
 */

/** @typedef {{number: number, first: number, beats: number, skipped: number, groups: number[]}} Gak */
/** @typedef {(number | string)[][]} Cell The rows of a jeonggan, with a pitch or a sign's name in each place. */
/** @typedef {{now: number, gaks: Gak[], parts: Record<string, Record<string, Cell>>}} Score */
/** @typedef {{number: number, count: number, name: string, following: string | null, gak: number, length: Value}} InSet */

/**
 * @typedef {object} State Each `coming_` field is as it will be when the pending changes have landed.
 * @property {Record<string, Value>} settings
 * @property {boolean} playing
 * @property {string} source
 * @property {number} column
 * @property {number} gak
 * @property {number} beat
 * @property {number[]} muted
 * @property {number[]} held
 * @property {number[]} soloed
 * @property {number[]} coming_muted
 * @property {number[]} coming_held
 * @property {number[]} coming_soloed
 * @property {number | null} coming_column
 * @property {number[]} sounding The rows that sound.
 * @property {number[]} trail The nodes of the latest notes.
 * @property {[number, number] | null} loop
 * @property {number} locked
 * @property {boolean} is_repeating
 * @property {string} scene
 * @property {InSet | null} set
 * @property {Record<string, number>} ramps
 * @property {string | null} closing It is "" while a finish can still be called off.
 * @property {string[]} resting
 * @property {string} lead
 * @property {string[]} pending
 * @property {string} lands_on
 * @property {Record<string, number[]>} streamed
 * @property {Score} score
 */

/**
 * @typedef {object} Desk What only a performer's page is told.
 * @property {string} message
 * @property {string} error
 * @property {number} told It counts messages and errors.
 * @property {boolean} recording
 * @property {{notes: number} | null} captured
 * @property {Record<string, string>} takes
 */

/**
 * @typedef {object} Drawing The network, in a frame that is 1 high.
 * @property {[number, number][]} points Each node's.
 * @property {number[]} counts How often each node sounds in the source.
 * @property {string[]} lengths Each node's, in jeonggan. There are none if the nodes are pitches alone.
 * @property {[number, number][]} edges
 * @property {number} room The distance that the nodes keep from each other.
 * @property {number} aspect The frame's width.
 */

/** @typedef {{name: string, notes: number, tempo: number, hwang: number, cycles: (number | null)[][], remarks: string[]}} Analysed */

/**
 * @typedef {object} World The latest of every topic. A topic is a new object only when it has changed.
 * @property {Tables} tables
 * @property {Piece} piece
 * @property {State} state
 * @property {Desk} [desk]
 * @property {{presets: string[], scenes: string[]}} [names]
 * @property {Drawing | null} [network]
 */

/** @typedef {(address: string, ...args: (number | string)[]) => void} Send */
/** @typedef {(world: World) => void} Update A part of the page brings itself up to date. */

export {};
