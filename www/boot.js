// Loads the page's wasm, and publishes the script API as `window.tomolens`.
/* global IS_DEV */
import { openArrivals } from './arrivals.js';
import { asset, isSingleFile } from './assets.js';
import { followShaders } from './live-shaders.js';
import { goOffline } from './offline.js';
import init, * as program from './page.js';
import { Rescue } from './rescue.js';
import { WorkerCode } from './worker-code.js';

const workers = new WorkerCode();
const rescue = new Rescue();

/**
 * Covers the page with one of the notices in `index.html`.
 * @param {string} id
 * @param {unknown} cause
 * @returns {Error}
 */
function stop(id, cause) {
  const error = asError(cause);
  document.getElementById(id)?.removeAttribute('hidden');
  document.querySelector(`#${id} .cause`)?.replaceChildren(`Cause: ${error.message}`);
  return error;
}

/**
 * @param {unknown} thrown
 * @returns {Error}
 */
function asError(thrown) {
  return thrown instanceof Error ? thrown : new Error(String(thrown));
}

/**
 * How to reject each call that is under way, which after a panic would never settle.
 * @type {Set<(error: Error) => void>}
 */
const pending = new Set();
/** @type {Error | undefined} */
let panic;

/** @param {string} message */
function onPanic(message) {
  if (!panic) {
    panic = stop('stopped', message);
    // A modal dialog would stay above the notice, and the controls under it within reach of the keys.
    document.querySelectorAll('dialog').forEach((dialog) => dialog.remove());
    document.querySelector('.app')?.setAttribute('inert', '');
    rescue.offer(workers);
  }
  const error = panic;
  console.error(message);
  pending.forEach((reject) => reject(error));
}

/**
 * The part of the page's wasm that only WebGL2 needs. It joins the running program, whose memory it shares.
 * @param {WebAssembly.Exports} first
 * @returns {() => Promise<unknown>} Loads it, once.
 */
function webGlLoader(first) {
  /** @type {Promise<unknown> | undefined} */
  let loading;
  const load = async () => WebAssembly.instantiate(await (await asset('page-webgl_bg.wasm')).arrayBuffer(), { first });
  return () => (loading ??= load().catch((cause) => {
    loading = undefined;
    throw cause;
  }));
}

/** @returns {Promise<import('./page.js').Api>} */
async function launch() {
  const first = await init({ module_or_path: asset('page_bg.wasm') }).catch((cause) => Promise.reject(stop('stopped', cause)));
  const loadWebGl = webGlLoader(first);
  if (IS_DEV) await followShaders(program.replaceShaders);
  const api = await program.start(workers, rescue, loadWebGl, onPanic).catch((cause) => Promise.reject(stop(typeof cause === 'string' ? 'no-graphics' : 'stopped', cause)));
  openArrivals(api);
  // Early, so that the first drop need not wait. A failure is told when they are needed.
  const loading = workers.load();
  if (!IS_DEV) {
    // WebGL2 may be needed when the network has gone.
    loading.then(loadWebGl).catch(() => {});
    // Plain http and private windows may have no service worker, and need none.
    loading.then(() => (isSingleFile ? undefined : goOffline((install) => api.offerUpdate(install)))).catch(() => {});
  }
  return api;
}

const launched = launch().finally(() => document.getElementById('loading')?.remove());

/**
 * @param {import('./page.js').Call} name
 * @returns {(...parameters: unknown[]) => Promise<any>}
 */
function call(name) {
  return (...parameters) =>
    new Promise((resolve, reject) => {
      if (panic) throw panic;
      pending.add(reject);
      launched
        .then((api) => api[name](...parameters))
        .then(resolve, (thrown) => reject(asError(thrown)))
        .finally(() => pending.delete(reject));
    });
}

window.tomolens = {
  ready: call('checkedBackend')().then((backend) => ({ backend })),
  open: call('open'),
  close: call('close'),
  voxels: call('voxels'),
  valueAt: call('valueAt'),
  render: call('render'),
  extractSurface: call('extractSurface'),
  exportSurface: call('exportSurface'),
  growRegion: call('growRegion'),
  segments: call('segments'),
  saveWorkspace: call('saveWorkspace'),
};
// The page has told the user; a script that awaits `ready` still sees the failure.
window.tomolens.ready.catch(() => {});
