// Follows wasm-bindgen's `worker.js` in each worker. The first message is the compiled wasm; the others are batches of
// requests, which are answered one by one.
/* global wasm_bindgen */

/** A stream that gives nothing for so long counts as stuck. A disc that spins up takes less. */
const PATIENCE_MS = 5000;

let room = new ArrayBuffer(0);

/**
 * Into the same buffer each time: a new one costs a third more time, and lies until the garbage is collected.
 * @param {Blob} blob
 * @returns {Promise<Uint8Array | undefined>} Nothing if the browser cannot.
 */
async function bytesOf(blob) {
  let timer;
  try {
    const reader = blob.stream().getReader({ mode: 'byob' });
    if (room.byteLength <= blob.size) room = new ArrayBuffer(2 * blob.size + 1);
    for (let count = 0; ;) {
      clearTimeout(timer);
      // The timer also holds on to the reader: Chromium may else collect it in the middle of a read, which never ends.
      timer = setTimeout(() => reader.cancel(), PATIENCE_MS);
      const { value, done } = await reader.read(new Uint8Array(room, count));
      if (!value) return undefined;
      room = value.buffer;
      count += value.length;
      if (done) return count === blob.size ? new Uint8Array(room, 0, count) : undefined;
    }
  } catch {
    return undefined;
  } finally {
    clearTimeout(timer);
  }
}

/**
 * As one stream, since setting one up costs twice as much as reading a slice through it.
 * @param {(Blob | undefined)[]} files
 * @returns {Promise<(Uint8Array | undefined)[]>} None if one fails. Each task then reads its own, or tells why not.
 */
async function contentsOf(files) {
  const wanted = files.filter((file) => file !== undefined);
  const bytes = wanted.length > 0 && await bytesOf(new Blob(wanted));
  let end = 0;
  return bytes ? files.map((file) => file && bytes.subarray(end, (end += file.size))) : [];
}

/** @param {Envelope[]} requests */
async function answer(requests) {
  try {
    const contents = await contentsOf(requests.map((request) => (request.readsWholeFile ? request.files[0] : undefined)));
    requests.forEach((request, index) => {
      const message = wasm_bindgen.perform(request, contents[index]);
      self.postMessage(message, { transfer: message.buffers });
    });
  } catch (error) {
    // The wasm has aborted. Text tells the page to replace this worker.
    self.postMessage(String(error));
    self.close();
  }
}

/** @param {MessageEvent<WebAssembly.Module>} first */
self.onmessage = ({ data: module }) => {
  wasm_bindgen.initSync({ module });
  let last = Promise.resolve();
  /** @param {MessageEvent<Envelope[]>} batch */
  self.onmessage = ({ data: requests }) => {
    last = last.then(() => answer(requests));
  };
};
