// Files that outlast the tab, in IndexedDB. Each lies under a name, with a note.

const DATABASE = 'tomolens';
const FILES = 'files';
const LOCK_PREFIX = 'tomolens/';

/** @typedef {{ name: string, note: string, blob: Blob }} Entry */

/** @returns {Promise<IDBDatabase>} */
function database() {
  return new Promise((resolve, reject) => {
    const request = indexedDB.open(DATABASE, 1);
    request.onupgradeneeded = () => request.result.createObjectStore(FILES, { keyPath: 'name' });
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

/**
 * Resolves when the transaction is complete: a full store refuses only then.
 * @template T
 * @param {IDBTransactionMode} mode
 * @param {(files: IDBObjectStore) => IDBRequest<T>} ask
 * @returns {Promise<T>}
 */
async function transact(mode, ask) {
  const connection = await database();
  try {
    const transaction = connection.transaction(FILES, mode);
    const request = ask(transaction.objectStore(FILES));
    return await new Promise((resolve, reject) => {
      transaction.oncomplete = () => resolve(request.result);
      transaction.onabort = () => {
        reject(transaction.error?.name === 'QuotaExceededError' ? new Error('its storage is full') : transaction.error);
      };
    });
  } finally {
    connection.close();
  }
}

/**
 * @param {string} name
 * @param {string} note
 * @param {Blob} blob
 * @returns {Promise<unknown>}
 */
export function putFile(name, note, blob) {
  return transact('readwrite', (files) => files.put({ name, note, blob }));
}

/**
 * @param {string} name
 * @returns {Promise<Blob | undefined>}
 */
export async function getFile(name) {
  /** @type {Entry | undefined} */
  const entry = await transact('readonly', (files) => files.get(name));
  return entry?.blob;
}

/** @returns {Promise<[string, string][]>} Each name with its note. */
export async function listFiles() {
  /** @type {Entry[]} */
  const entries = await transact('readonly', (files) => files.getAll());
  return entries.map(({ name, note }) => [name, note]);
}

/**
 * @param {string} prefix
 * @returns {Promise<unknown>}
 */
export function removeFiles(prefix) {
  return transact('readwrite', (files) => files.delete(IDBKeyRange.bound(prefix, `${prefix}\uffff`)));
}

/** @returns {Promise<number | undefined>} */
export async function roomBytes() {
  const { quota, usage = 0 } = (await navigator.storage?.estimate()) ?? {};
  return quota === undefined ? undefined : quota - usage;
}

/**
 * The browser lets go of a lock when its tab ends, even in a crash. Plain http has no locks.
 * @param {string} word
 */
export function claim(word) {
  navigator.locks?.request(LOCK_PREFIX + word, { ifAvailable: true }, (lock) => lock && new Promise(() => {})).catch(() => {});
}

/** @returns {Promise<string[]>} */
export async function claimed() {
  const { held = [] } = (await navigator.locks?.query()) ?? {};
  return held.map(({ name = '' }) => name.replace(LOCK_PREFIX, ''));
}
