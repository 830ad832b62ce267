// Answers the `<tomo-lens>` that holds this page, if the deployment lists its origin.
import { CALLS, EVENTS } from './calls.js';

/**
 * @param {MessagePort} port
 * @param {import('./tomolens.js').Tomolens} api
 */
function serve(port, api) {
  /** @type {(id: number, outcome: Promise<any>) => void} */
  const answer = (id, outcome) => void outcome.then(
    (value) => port.postMessage({ id, value }, value instanceof Float32Array ? [value.buffer] : []),
    ({ code, message }) => port.postMessage({ id, error: { code, message } }),
  );
  for (const type of EVENTS) api.addEventListener(type, ({ detail }) => port.postMessage({ type, detail }));
  port.onmessage = ({ data: { id, name, parameters } }) => {
    const call = CALLS.find((call) => call === name);
    answer(id, call ? Reflect.apply(api[call], api, parameters) : api.ready);
  };
  port.postMessage({ isConnected: true });
}

/**
 * @param {Promise<import('./settings.js').Settings>} settings
 * @param {import('./tomolens.js').Tomolens} api
 */
export function awaitHost(settings, api) {
  window.addEventListener('message', async ({ data, origin, source, ports: [port] }) => {
    if (source !== window.parent || data !== 'tomo-lens' || !port) return;
    if (origin !== 'null' && [location.origin, ...(await settings).embedders].includes(origin)) return serve(port, api);
    port.postMessage({ error: { code: 'embedding-refused', message: `${origin} is not among the "embedders" in the viewer's settings.json` } });
  });
}
