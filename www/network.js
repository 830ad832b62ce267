// Requests to the page's own origin, for `src/page/browser/network.rs`.

const MISDIRECTED = 421;

/**
 * @param {string} address
 * @returns {string | undefined} The path that it stands for, if it is nothing but a path on this origin.
 */
export function ownPath(address) {
  try {
    const url = new URL(address, location.href);
    const isOwn = url.origin === location.origin && url.protocol.startsWith('http');
    return isOwn && address.trim() && !(url.username || url.password || url.search || url.hash) ? url.pathname.replace(/\/+$/, '') : undefined;
  } catch {
    return undefined;
  }
}

/**
 * @param {Headers} headers
 * @returns {number | undefined} Retry-After is a number of seconds, or a date (RFC 9110 10.2.3).
 */
function retryAfterSeconds(headers) {
  const text = headers.get('retry-after') ?? '';
  const seconds = /^\d+$/.test(text) ? Number(text) : (Date.parse(text) - (Date.parse(headers.get('date') ?? '') || Date.now())) / 1000;
  return Number.isNaN(seconds) ? undefined : seconds;
}

export class Exchange {
  #ending = new AbortController();
  /** @type {ReadableStreamDefaultReader<Uint8Array> | undefined} */
  #reader;

  /**
   * @param {string} path
   * @param {[string, string][]} headers
   * @param {Blob | undefined} body
   * @returns {Promise<[status: number, mediaType: string, retryAfter: number | undefined, warning: string]>}
   */
  async send(path, headers, body) {
    // The browser's cache would keep the patient's images on disk. The mode refuses a redirect to another origin.
    const options = /** @type {const} */ ({ cache: 'no-store', mode: 'same-origin', signal: this.#ending.signal });
    const url = location.origin + path;
    const response = await fetch(url, { ...options, method: body ? 'POST' : 'GET', headers, body }).catch(async (failure) => {
      // A browser tells of a refused redirect, as to a login elsewhere, just as of a broken network.
      const { type } = await fetch(url, { ...options, method: 'HEAD', headers, redirect: 'manual' });
      if (type !== 'opaqueredirect') throw failure;
      return new Response(null, { status: MISDIRECTED });
    });
    this.#reader = response.body?.getReader();
    const header = (/** @type {string} */ name) => response.headers.get(name) ?? '';
    return [response.status, header('content-type'), retryAfterSeconds(response.headers), header('warning')];
  }

  /** @returns {Promise<Uint8Array | undefined>} Nothing at the body's end. */
  async read() {
    return (await this.#reader?.read())?.value;
  }

  end() {
    this.#ending.abort();
  }
}
