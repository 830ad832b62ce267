// Loads the page's wasm, and publishes the script API as `window.tomolens`.
/* global IS_DEV */
import { nameArchive, openArrivals, openLinkedStudies } from './arrivals.js';
import { asset, isSingleFile } from './assets.js';
import { awaitHost } from './embedding.js';
import { followShaders } from './live-shaders.js';
import { goOffline } from './offline.js';
import init, * as program from './page.js';
import { Rescue } from './rescue.js';
import { ScriptApi, errorOf } from './script-api.js';
import { loadSettings } from './settings.js';
import { WorkerCode } from './worker-code.js';

const workers = new WorkerCode();
const rescue = new Rescue();
const settings = loadSettings();

/**
 * Covers the page with one of the notices in `index.html`.
 * @param {'stopped' | 'no-graphics'} id
 * @param {unknown} cause
 * @returns {Error}
 */
function stop(id, cause) {
  const error = errorOf(id, cause);
  document.getElementById(id)?.removeAttribute('hidden');
  document.querySelector(`#${id} .cause`)?.replaceChildren(`Cause: ${error.message}`);
  return error;
}

let hasPanicked = false;

/** @param {string} message */
function onPanic(message) {
  if (!hasPanicked) {
    hasPanicked = true;
    scriptApi.stop(stop('stopped', message));
    // A modal dialog would stay above the notice, and the controls under it within reach of the keys.
    document.querySelectorAll('dialog').forEach((dialog) => dialog.remove());
    document.querySelector('.app')?.setAttribute('inert', '');
    rescue.offer(workers);
  }
  console.error(message);
}

/**
 * A later part of the page's wasm. It joins the running program, whose memory it shares.
 * @param {string} name
 * @param {WebAssembly.Exports} first
 * @returns {() => Promise<unknown>} Loads it, once.
 */
function partLoader(name, first) {
  /** @type {Promise<unknown> | undefined} */
  let loading;
  const load = async () => WebAssembly.instantiate(await (await asset(name)).arrayBuffer(), { first });
  return () => (loading ??= load().catch((cause) => {
    loading = undefined;
    throw cause;
  }));
}

/** @returns {Promise<import('./page.js').Api>} */
async function launch() {
  const first = await init({ module_or_path: asset('page_bg.wasm') }).catch((cause) => Promise.reject(stop('stopped', cause)));
  const loadWebGl = partLoader('page-webgl_bg.wasm', first);
  const onNewShaders = IS_DEV ? await followShaders(program.replaceShaders) : undefined;
  const api = await program.start(workers, rescue, loadWebGl, onPanic).catch((cause) => Promise.reject(stop(typeof cause === 'string' ? 'no-graphics' : 'stopped', cause)));
  document.getElementById('loading')?.remove();
  onNewShaders?.(() => api.drawWithNewShaders());
  nameArchive(api, await settings);
  openArrivals(api);
  // Early, so that the first drop need not wait. A failure is told when they are needed.
  const loading = workers.load();
  if (!IS_DEV) {
    // WebGL2 may be needed when the network has gone.
    loading.then(loadWebGl).catch(() => {});
    // Plain http and private windows may have no service worker, and need none.
    loading.then(() => (isSingleFile ? undefined : goOffline((install) => api.offerUpdate(install)))).catch(() => {});
    await partLoader('page-panels_bg.wasm', first)().catch((cause) => Promise.reject(stop('stopped', cause)));
  }
  api.showPanels();
  return api;
}

const launched = launch().finally(() => document.getElementById('loading')?.remove());
const scriptApi = new ScriptApi(launched);
window.tomolens = scriptApi.published();
awaitHost(settings, window.tomolens);
// A host page's first calls, such as the one with its token, go before this.
launched.then((api) => setTimeout(openLinkedStudies, 0, api), () => {});
