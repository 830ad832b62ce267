// The script API as JavaScript sees it. The wasm declares and answers the calls; this sees to it that each one settles.
import { CALLS } from './calls.js';

/** No call takes data that is nested so deeply, or a list that is so long. */
const DEEPEST = 16;
const LONGEST_LIST = 1 << 20;

/**
 * @param {import('./tomolens.js').ErrorCode} code
 * @param {unknown} cause
 * @returns {Error}
 */
export function errorOf(code, cause) {
  const message = cause instanceof Error ? cause.message : typeof cause === 'string' ? cause : 'an unknown fault';
  return Object.assign(new Error(message, { cause }), { code });
}

/**
 * Its own, and the getters of its classes.
 * @param {object} value
 * @returns {string[]}
 */
function fieldsOf(value) {
  const parent = Object.getPrototypeOf(value);
  const isPlain = parent === null || Object.getPrototypeOf(parent) === null;
  return [...Object.getOwnPropertyNames(value), ...(isPlain ? [] : fieldsOf(parent))];
}

/**
 * @param {any} list An iterable, which may never end, or something with a length.
 * @returns {unknown[] | undefined} Nothing if it is too long.
 */
function itemsOf(list) {
  if (list.length > LONGEST_LIST) return undefined;
  const items = [];
  for (const item of Symbol.iterator in list ? list : Array.from(list)) {
    if (items.push(item) > LONGEST_LIST) return undefined;
  }
  return items;
}

/**
 * A copy that runs none of the caller's code when it is read. An exception must not pass through the wasm, whose task
 * would be left hanging. What no call can take is left out, as it may be a field or an argument that no call reads:
 * `tomolens.close` can be a click's listener.
 * @param {any} value
 * @param {Map<object, unknown>} [copies] Each object is copied once, and left out of itself.
 * @param {number} [depth]
 * @returns {unknown}
 */
export function plainCopy(value, copies = new Map(), depth = 0) {
  if (typeof value === 'function' || depth > DEEPEST) return undefined;
  if (typeof value !== 'object' || value === null) return value;
  // Objects from another frame are no instances of this one's classes.
  if (/^(File|Blob)$/.test(value[Symbol.toStringTag])) return value;
  if (typeof value.dispatchEvent === 'function' || typeof value.preventDefault === 'function') return undefined;
  if (!copies.has(value)) {
    copies.set(value, undefined);
    const copy = (/** @type {unknown} */ part) => plainCopy(part, copies, depth + 1);
    const fields = () => fieldsOf(value).map((name) => [name, copy(value[name])]).filter(([, part]) => part !== undefined);
    const isList = Symbol.iterator in value || typeof value.length === 'number';
    copies.set(value, isList ? itemsOf(value)?.map(copy) : Object.fromEntries(fields()));
  }
  return copies.get(value);
}

export class ScriptApi {
  /** @type {Promise<import('./page.js').Api>} */
  #launched;
  /**
   * How to reject each call that is under way, which after a panic would never settle.
   * @type {Set<(error: Error) => void>}
   */
  #pending = new Set();
  /** @type {Error | undefined} */
  #stopped;
  #events = new EventTarget();
  #isListening = false;

  /** @param {Promise<import('./page.js').Api>} launched */
  constructor(launched) {
    this.#launched = launched;
  }

  /** @param {Error} error What every call rejects with from now on. */
  stop(error) {
    this.#stopped = error;
    this.#pending.forEach((reject) => reject(error));
  }

  /**
   * @param {(api: import('./page.js').Api) => Promise<any>} ask
   * @returns {Promise<any>}
   */
  #settled(ask) {
    return new Promise((resolve, reject) => {
      if (this.#stopped) throw this.#stopped;
      this.#pending.add(reject);
      this.#launched.then(ask).then(resolve, reject).finally(() => this.#pending.delete(reject));
    });
  }

  /**
   * @param {import('./page.js').Call} name
   * @returns {(...parameters: unknown[]) => Promise<any>}
   */
  #call(name) {
    return (...parameters) => {
      try {
        const copies = parameters.map((parameter) => plainCopy(parameter));
        return this.#settled((api) => api.call(name, copies));
      } catch (cause) {
        return Promise.reject(errorOf('invalid-request', cause));
      }
    };
  }

  /** Events are described only for a page that has asked for some. */
  #listen() {
    if (this.#isListening) return;
    this.#isListening = true;
    const dispatch = (/** @type {string} */ type, /** @type {unknown} */ detail) => this.#events.dispatchEvent(new CustomEvent(type, { detail }));
    this.#launched.then((api) => api.listen(dispatch), () => {});
  }

  /** @returns {import('./tomolens.js').Tomolens} */
  published() {
    const ready = this.#settled((api) => api.checkedBackend()).then((backend) => ({ backend }));
    // The page has told the user; a script that awaits `ready` still sees the failure.
    ready.catch(() => {});
    const calls = /** @type {Record<import('./page.js').Call, any>} */ (Object.fromEntries(CALLS.map((name) => [name, this.#call(name)])));
    return {
      ...calls,
      ready,
      addEventListener: (type, listener) => {
        this.#listen();
        this.#events.addEventListener(type, /** @type {EventListener} */ (listener));
      },
      removeEventListener: (type, listener) => this.#events.removeEventListener(type, /** @type {EventListener} */ (listener)),
    };
  }
}
