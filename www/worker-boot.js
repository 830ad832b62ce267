// Follows wasm-bindgen's `worker.js` in each worker. The first message is the compiled wasm; the others are tasks.
/* global wasm_bindgen */

/** After this a stream counts as stuck. A disc that spins up takes less. */
const PATIENCE_MS = 5000;

let room = new ArrayBuffer(0);

/**
 * Into the same buffer each time: a new one costs a third more time, and lies until the garbage is collected.
 * @param {Blob} file
 * @returns {Promise<Uint8Array | undefined>} Nothing if the browser cannot. The task then reads it, or tells why not.
 */
async function wholeOf(file) {
  let timer;
  try {
    const reader = file.stream().getReader({ mode: 'byob' });
    // The timer also holds on to the reader: Chromium may else collect it in the middle of a read, which never ends.
    timer = setTimeout(() => reader.cancel(), PATIENCE_MS);
    if (room.byteLength <= file.size) room = new ArrayBuffer(2 * file.size + 1);
    for (let count = 0; ;) {
      const { value, done } = await reader.read(new Uint8Array(room, count));
      if (!value) return undefined;
      room = value.buffer;
      count += value.length;
      if (done) return count === file.size ? new Uint8Array(room, 0, count) : undefined;
    }
  } catch {
    return undefined;
  } finally {
    clearTimeout(timer);
  }
}

/** @param {unknown[]} request */
async function answer(request) {
  try {
    const file = wasm_bindgen.file_to_read_whole(request);
    const message = wasm_bindgen.perform(request, file && await wholeOf(file));
    self.postMessage(message, { transfer: message.flat().filter((part) => part instanceof ArrayBuffer) });
  } catch (error) {
    // The wasm has aborted. Anything but an array tells the page to replace this worker.
    self.postMessage(String(error));
    self.close();
  }
}

/** @param {MessageEvent<WebAssembly.Module>} first */
self.onmessage = ({ data: module }) => {
  wasm_bindgen.initSync({ module });
  let last = Promise.resolve();
  /** @param {MessageEvent<unknown[]>} task */
  self.onmessage = ({ data: request }) => {
    last = last.then(() => answer(request));
  };
};
