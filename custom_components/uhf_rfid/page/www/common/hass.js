/** Talking to Home Assistant, through the few parts of its `hass` object that are stable. */

import { fill, integrationWords, t } from "./words.js";

/**
 * @typedef {{type: string} & Record<string, unknown>} Message
 * @typedef {object} Connection
 * @property {boolean} connected
 * @property {(message: Message) => Promise<any>} sendMessagePromise
 * @property {(listener: (event: any) => void, message: Message, options: {resubscribe: boolean})
 *   => Promise<() => Promise<void>>} subscribeMessage
 * @property {(type: "ready", listener: () => void) => void} addEventListener
 * @property {(type: "ready", listener: () => void) => void} removeEventListener
 *
 * @typedef {object} Hass
 * @property {Connection} connection
 * @property {boolean} connected
 * @property {string} language
 * @property {{language: string, time_format: string, time_zone: string}} locale
 * @property {{time_zone: string}} config
 * @property {{is_admin: boolean}} user
 * @property {string} dockedSidebar
 * @property {{darkMode: boolean}} themes
 * @property {Record<string, {state: string, attributes: Record<string, any>}>} states
 * @property {Record<string, {platform: string}>} entities
 * @property {(method: "GET" | "POST" | "DELETE", path: string, body?: object) => Promise<any>} callApi
 */

const RETRY_AFTER = 2000;
const LATE_AFTER = 5000;
// Asking again would change nothing, and each try is an error in Home Assistant's log.
const FINAL_REFUSALS = ["invalid_format", "unauthorized"];

/**
 * Send a command. Home Assistant would keep it through an outage, and open a gate late.
 * @param {Hass} hass
 * @param {Message} message
 * @returns {Promise<any>}
 */
export async function ask(hass, message) {
  if (!hass.connection.connected) throw new Error(t("no_connection"));
  return hass.connection.sendMessagePromise(message);
}

/**
 * Send a command that moves a gate, but only over a link that has just answered. A phone at the edge
 * of its Wi-Fi still counts as connected, and may deliver a message a minute later.
 * @param {Hass} hass
 * @param {Message} message
 */
export async function askNowOrNever(hass, message) {
  const tappedAt = Date.now(); // Unlike a timer, this clock runs on while the phone sleeps.
  const silence = new Promise((resolve) => setTimeout(resolve, LATE_AFTER, false));
  const answer = ask(hass, { type: "ping" }).then(() => Date.now() - tappedAt < LATE_AFTER);
  if (!(await Promise.race([answer, silence]))) throw new Error(t("gates.too_slow"));
  return ask(hass, message);
}

/**
 * Subscribe, and do so again after each outage. Home Assistant's own way gives up for good when it
 * reconnects before this integration has loaded.
 * @param {Hass} hass
 * @param {Message} message
 * @param {(event: any) => void} listener
 * @param {(error: unknown) => void} [failed] Told of each try that fails.
 * @returns {() => void} Ends it.
 */
export function follow({ connection }, message, listener, failed) {
  /** @type {(() => Promise<void>) | undefined} */
  let unsubscribe;
  let [tries, timer] = [0, 0];
  const subscribe = async () => {
    const thisTry = ++tries;
    unsubscribe = undefined; // After an outage, its number may be that of another subscription.
    clearTimeout(timer);
    const heard = (/** @type {unknown} */ event) => thisTry === tries && listener(event);
    try {
      const end = await connection.subscribeMessage(heard, message, { resubscribe: false });
      if (thisTry === tries) unsubscribe = end;
      else await end();
    } catch (/** @type {any} */ error) {
      if (thisTry !== tries) return;
      failed?.(error);
      if (!FINAL_REFUSALS.includes(error?.code)) timer = setTimeout(subscribe, RETRY_AFTER);
    }
  };
  connection.addEventListener("ready", subscribe);
  subscribe();
  return () => {
    tries++;
    clearTimeout(timer);
    connection.removeEventListener("ready", subscribe);
    if (connection.connected) unsubscribe?.().catch(() => {});
  };
}

/**
 * Return what a command was rejected with, in the user's language.
 * @param {Hass} hass
 * @param {any} error
 */
export async function errorInWords(hass, error) {
  if (error?.translation_domain === "uhf_rfid") {
    const words = await integrationWords(hass, "exceptions").catch(() => undefined);
    const text = words?.[`${error.translation_key}.message`];
    if (text) return fill(text, error.translation_placeholders ?? {});
  }
  if (error?.code === "unknown_command") return t("not_loaded");
  return hass.connection.connected && error?.message ? String(error.message) : t("no_connection");
}

/**
 * Go to another page of Home Assistant, or to another view of this one.
 * @param {string} path
 */
export function navigate(path) {
  history.pushState(null, "", path);
  window.dispatchEvent(new CustomEvent("location-changed"));
}
