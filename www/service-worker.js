// Serves one whole version of the program from the cache. Nothing else is ever stored here.

/** The build puts in each file's hash. @type {Record<string, string>} */
const INTEGRITY = {};
/** And the hash of them all. */
const VERSION = '';

const worker = /** @type {ServiceWorkerGlobalScope} */ (/** @type {unknown} */ (self));
// Several copies of the site may share an origin.
const FAMILY = `tomolens ${worker.registration.scope} `;
const CACHE = FAMILY + VERSION;

/** The hashes refuse a server that is halfway through an upload. */
async function install() {
  const files = await Promise.all(Object.entries(INTEGRITY).map(async ([name, integrity]) => {
    const response = await fetch(name, { integrity, cache: 'no-cache' });
    // Made anew, as a page may not be answered with a response that was redirected.
    return { name, response: new Response(await response.blob(), { headers: response.headers }) };
  }));
  const cache = await caches.open(CACHE);
  await Promise.all(files.map(({ name, response }) => cache.put(name, response)));
}

async function activate() {
  const stale = (await caches.keys()).filter((name) => name.startsWith(FAMILY) && name !== CACHE);
  await Promise.all(stale.map((name) => caches.delete(name)));
  await worker.clients.claim();
}

worker.addEventListener('install', (event) => event.waitUntil(install()));
worker.addEventListener('activate', (event) => event.waitUntil(activate()));
worker.addEventListener('message', () => worker.skipWaiting());
worker.addEventListener('fetch', (event) => {
  const { origin, pathname } = new URL(event.request.url);
  const [address, { scope }] = [origin + pathname, worker.registration];
  const name = address.slice(scope.length) || 'index.html';
  if (event.request.method !== 'GET' || !address.startsWith(scope)) return;
  // A deployment may change its settings at any time, and with no network they do not matter.
  if (name === 'settings.json') return event.respondWith(fetch(event.request).catch(() => new Response('{}')));
  if (!Object.hasOwn(INTEGRITY, name)) return;
  event.respondWith(caches.match(name, { cacheName: CACHE }).then((cached) => cached ?? fetch(event.request)));
});
