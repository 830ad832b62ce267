// After a panic: has a worker write the workspace that the page last handed over.

export class Rescue {
  /** @type {{ requests: Envelope[], fileName: string } | undefined} */
  #kept;
  #isClosed = false;

  /**
   * @param {Envelope[]} requests For one worker, in turn. There are none while nothing is unsaved.
   * @param {string} fileName
   */
  keep(requests, fileName) {
    if (!this.#isClosed) this.#kept = requests.length > 0 ? { requests, fileName } : undefined;
  }

  /** @param {import('./worker-code.js').WorkerCode} workers */
  offer(workers) {
    // What a broken page hands over from now on cannot be trusted.
    this.#isClosed = true;
    const kept = this.#kept;
    const offer = document.getElementById('rescue');
    if (!kept || !offer) return;
    offer.hidden = false;
    const button = offer.querySelector('button');
    button?.focus();
    button?.addEventListener('click', async () => {
      try {
        const href = URL.createObjectURL(await written(workers, kept.requests));
        Object.assign(document.createElement('a'), { href, download: kept.fileName }).click();
      } catch (cause) {
        offer.querySelector('p')?.replaceChildren(`Your work could not be saved: ${cause}`);
      }
    });
  }
}

/**
 * @param {import('./worker-code.js').WorkerCode} workers
 * @param {Envelope[]} requests
 * @returns {Promise<Blob>}
 */
async function written(workers, requests) {
  await workers.load();
  const worker = workers.spawn();
  /** @type {Envelope | string} */
  let answer = '';
  for (const request of requests) {
    worker.postMessage([request]);
    answer = await new Promise((resolve) => {
      // Numbers tell its progress.
      worker.onmessage = ({ data }) => typeof data !== 'number' && resolve(data);
      worker.onerror = ({ message }) => resolve(message);
    });
    // Its wasm has aborted, and it answers no more.
    if (typeof answer === 'string') break;
  }
  worker.terminate();
  const file = typeof answer === 'string' ? undefined : answer.files[0];
  if (!file) throw new Error(typeof answer === 'string' ? answer : 'the worker wrote no file');
  return file;
}
