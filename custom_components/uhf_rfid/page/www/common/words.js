/** The page's texts in the user's language. They are in words/, with one file for each. */

/**
 * @import { Hass } from "./hass.js"
 * @typedef {keyof typeof import("../words/en.json")} Word
 * @typedef {Record<string, string | number>} Values
 */

const LANGUAGES = ["de", "en", "es", "fr", "nl", "pl", "pt-BR"];

/** @type {Map<string, Promise<any>>} */
const fetched = new Map();
/** @type {Record<string, string | Record<string, string>>} */
let words = {};
let language = "en";

/**
 * @template T
 * @param {string} key
 * @param {() => Promise<T>} load
 * @returns {Promise<T>}
 */
function once(key, load) {
  const loading = fetched.get(key) ?? load();
  fetched.set(key, loading);
  loading.catch(() => fetched.delete(key));
  return loading;
}

/** @param {string} wanted Such as "de-CH". */
export async function loadWords(wanted) {
  const nearest = LANGUAGES.find((each) => each.split("-")[0] === wanted.split("-")[0]) ?? "en";
  const url = new URL(`../words/${nearest}.json`, import.meta.url);
  words = await once(nearest, async () => (await fetch(url)).json());
  language = nearest;
}

/**
 * Return a text. One with forms such as "one" and "other" goes by the value `count`.
 * @param {Word} key
 * @param {Values} [values]
 */
export function t(key, values = {}) {
  const text = words[key] ?? key;
  if (typeof text === "string") return fill(text, values);
  return fill(
    text[new Intl.PluralRules(language).select(Number(values.count))] ?? text.other,
    values,
  );
}

/**
 * @param {string} text With placeholders such as {name}.
 * @param {Values} values
 */
export function fill(text, values) {
  return text.replace(/\{(\w+)\}/g, (_, name) => values[name]?.toLocaleString(language) ?? "");
}

/** @param {string[]} items Such as "Car, Van and Bike". */
export function listed(items) {
  return new Intl.ListFormat(language).format(items);
}

/**
 * Return one section of the texts that the integration's dialogs and entities use.
 * @param {Hass} hass
 * @param {string} category Such as "issues".
 * @returns {Promise<Record<string, string>>} By keys such as "wrong_clock.title".
 */
export function integrationWords(hass, category) {
  return once(`${hass.language} ${category}`, async () => {
    const { resources } = await hass.connection.sendMessagePromise({
      type: "frontend/get_translations",
      language: hass.language,
      category,
      integration: ["uhf_rfid"],
    });
    const start = `component.uhf_rfid.${category}.`.length;
    return Object.fromEntries(Object.entries(resources).map(([k, text]) => [k.slice(start), text]));
  });
}
