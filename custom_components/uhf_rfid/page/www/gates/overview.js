/**
 * What the command gates/follow sends.
 *
 * @typedef {object} Device
 * @property {string} key The ID of its config entry.
 * @property {string} name
 * @property {string | null} device_id
 * @property {boolean} disabled
 *
 * @typedef {object} GateFacts
 * @property {"gate" | "garage"} kind
 * @property {string[]} readers
 * @property {boolean} has_sensor
 * @property {string} state
 * @property {boolean} can_close
 * @property {string | null} entity_id
 * @typedef {Device & GateFacts} Gate
 *
 * @typedef {object} ReaderFacts
 * @property {"starting" | "connected" | "offline"} link
 * @property {boolean} suspended
 * @property {boolean} aiming Whether it or another reader of its gate is being aimed.
 * @property {boolean} opens Whether it pulses its own relay, without a gate.
 * @property {string[]} named The first of the enrolled tags in range.
 * @property {number} unnamed How many more of them there are.
 * @property {number} strangers
 * @property {("mend" | "region" | "gate" | "tag")[]} steps_left What its set-up still lacks.
 * @typedef {Device & ReaderFacts} Reader
 *
 * @typedef {object} Repair
 * @property {string} id
 * @property {string} kind
 * @property {string | null} subject The key of a gate or a reader, or something else.
 * @property {Record<string, string>} values
 * @property {boolean} fixable
 * @property {boolean} one_step
 *
 * @typedef {{gates: Gate[], readers: Reader[], repairs: Repair[]}} Overview
 */

export {};
