// What comes with the page: named by its address, carried in it, or handed to the installed app.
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

/**
 * @param {import('./page.js').Api} api
 * @param {import('./settings.js').Settings} settings
 */
export function nameArchive(api, { archive, archiveName, fault }) {
  try {
    if (fault) throw new Error(fault);
    if (archive) api.nameArchive(archive, archiveName);
  } catch (cause) {
    api.tellFault('settings.json cannot be used', /** @type {Error} */ (cause).message);
  }
}

/** @param {import('./page.js').Api} api */
export async function openLinkedStudies(api) {
  const parameters = new URLSearchParams(location.search);
  // The later names are OHIF's.
  const listed = (/** @type {string[]} */ ...names) => names.flatMap((name) => parameters.getAll(name)).flatMap((list) => list.split(',')).filter(Boolean);
  const [studies, series] = [listed('study', 'StudyInstanceUIDs'), listed('series', 'SeriesInstanceUIDs', 'SeriesInstanceUID')];
  const requests = studies.flatMap((study, place) => (place === 0 && series.length ? series : [undefined]).map((series) => ({ study, series })));
  // One at a time, so that what the user opens meanwhile does not wait for them all.
  for (const [place, request] of requests.entries()) {
    try {
      const opened = await api.call('openStudy', [{ ...request, archive: parameters.get('archive') ?? undefined, show: place === 0 }]);
      const { problems } = /** @type {{ problems: { file: string, message: string }[] }} */ (opened);
      if (place > 0) for (const { file, message } of problems) api.tellFault(`${file} is not open whole`, message);
    } catch (error) {
      const { code, message } = /** @type {Error & { code: string }} */ (error);
      if (code === 'cancelled') return;
      api.tellFault('The study could not be opened', message);
    }
  }
}
