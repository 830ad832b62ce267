// Starts the workers.
import { asset } from './assets.js';

/** Classic workers from a blob URL inherit the page's security policy. All share one compiled module. */
export class WorkerCode {
  /** @type {Promise<void> | undefined} */
  #loading;
  /** @type {{ url: string, module: WebAssembly.Module } | undefined} */
  #code;

  /** @returns {Promise<void>} */
  load() {
    this.#loading ??= Promise.all([
      Promise.all(['worker.js', 'worker-boot.js'].map(async (name) => `${await (await asset(name)).text()}\n`)),
      asset('worker_bg.wasm').then(async (response) => WebAssembly.compile(await response.arrayBuffer())),
    ]).then(
      ([scripts, module]) => {
        this.#code = { url: URL.createObjectURL(new Blob(scripts, { type: 'text/javascript' })), module };
      },
      (error) => {
        this.#loading = undefined;
        throw error;
      },
    );
    return this.#loading;
  }

  /** @returns {Worker} */
  spawn() {
    if (!this.#code) throw new Error('the workers are not loaded');
    const worker = new Worker(this.#code.url);
    worker.postMessage(this.#code.module);
    return worker;
  }
}
