// Files that come with the page: named by its address, carried in it, or handed to the installed app.
import { carriedFile } from './assets.js';
import { CASE } from './packing.js';

/**
 * @param {string} path
 * @returns {Promise<File>}
 */
async function fetched(path) {
  const url = new URL(path, location.href);
  if (url.origin !== location.origin || !url.protocol.startsWith('http')) {
    throw new Error(`${path} is not on this page's own server, and Tomolens asks no other`);
  }
  const response = await fetch(url).catch(() => Promise.reject(new Error(`${path} could not be fetched`)));
  if (!response.ok) throw new Error(`the server answers ${response.status} for ${path}`);
  const name = url.pathname.split('/').at(-1) ?? '';
  return new File([await response.blob()], new URLSearchParams(`=${name.replaceAll('+', '%2B').replaceAll('&', '%26')}`).get('') ?? name);
}

/** @param {import('./page.js').Api} api */
export function openArrivals(api) {
  const parameters = new URLSearchParams(location.search);
  if (parameters.has('anonymous')) api.beAnonymous();
  if (parameters.has('open')) api.openLater(Promise.all(parameters.getAll('open').map(fetched)));
  const carried = carriedFile(CASE);
  if (carried) api.openLater(Promise.resolve([new File([carried], CASE)]));
  window.launchQueue?.setConsumer(({ files }) => {
    if (files.length) api.openLater(Promise.all(files.map((handle) => handle.getFile())));
  });
}
