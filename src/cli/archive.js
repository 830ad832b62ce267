// Passes DICOMweb requests on to one archive, so that the page finds it on its own origin.
import http from 'node:http';
import https from 'node:https';
import { pipeline } from 'node:stream';

export const ARCHIVE_PATH = '/dicom-web';
/** No segment can lead out of the service, however the archive decodes it. */
const RESOURCE = /^\/(studies|series|instances)(\/[a-z0-9][a-z0-9.,-]*)*\/?$/i;
const STORE = /^\/studies(\/[a-z0-9][a-z0-9.-]*)?$/i;
/** Cookies stay behind: a browser sends those of every program on this machine. */
const REQUEST_HEADERS = ['accept', 'accept-encoding', 'authorization', 'content-type'];
const RESPONSE_HEADERS = ['content-encoding', 'content-length', 'content-type', 'retry-after', 'warning', 'www-authenticate'];
/** Whatever the archive sends is data, and never a page of the viewer's origin. */
const AS_DATA = { 'cache-control': 'no-store', 'content-security-policy': "sandbox; default-src 'none'", 'x-content-type-options': 'nosniff' };

/** @type {(headers: http.IncomingHttpHeaders, names: string[]) => http.OutgoingHttpHeaders} */
const only = (headers, names) => Object.fromEntries(Object.entries(headers).filter(([name]) => names.includes(name)));

/** @type {(response: http.ServerResponse, status: number, text: string) => true} */
function refuse(response, status, text) {
  response.writeHead(status, { 'content-type': 'text/plain', ...AS_DATA }).end(`${text}\n`);
  return true;
}

/**
 * Another site may point its own name at this machine, or have the browser send a request here.
 * @type {(request: http.IncomingMessage) => boolean}
 */
function isForeign({ headers: { host, origin }, socket: { localPort } }) {
  const hosts = ['127.0.0.1', 'localhost'].map((name) => new URL(`http://${name}:${localPort}`).host);
  return !hosts.includes(host ?? '') || (origin !== undefined && origin !== `http://${host}`);
}

/** @type {(text: string) => URL} */
export function archiveAddress(text) {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url && /^https?:$/.test(url.protocol) && !url.search && !url.hash) return url;
  throw new Error('the archive must be the http or https address of a DICOMweb service, such as http://localhost:8042/dicom-web');
}

/**
 * @param {URL} archive
 * @returns {import('./server.js').Handler}
 */
export function passingOnTo(archive) {
  const root = archive.pathname.replace(/\/+$/, '');
  const settings = JSON.stringify({ version: 1, archive: ARCHIVE_PATH, archiveName: archive.host });
  return (request, response) => {
    const [, path, query] = /^([^?]*)(.*)$/s.exec(request.url ?? '') ?? [];
    if (isForeign(request)) return refuse(response, 403, 'Only the viewer on this machine is answered.');
    if (path === '/settings.json') return Boolean(response.writeHead(200, { 'content-type': 'application/json' }).end(settings));
    if (!path.startsWith(`${ARCHIVE_PATH}/`)) return false;
    const resource = path.slice(ARCHIVE_PATH.length);
    if (!['same-origin', 'none', undefined].includes(request.headers['sec-fetch-site'])) return refuse(response, 403, 'Only the viewer is answered.');
    if (!RESOURCE.test(resource)) return refuse(response, 404, 'This is no DICOMweb resource.');
    if (request.method !== 'GET' && !(request.method === 'POST' && STORE.test(resource))) return refuse(response, 405, 'Only searching, retrieving and storing are passed on.');

    const names = request.method === 'POST' ? [...REQUEST_HEADERS, 'content-length'] : REQUEST_HEADERS;
    const options = { method: request.method, path: root + resource + query, headers: only(request.headers, names) };
    const passed = (archive.protocol === 'https:' ? https : http).request(archive, options, (answer) => {
      const { statusCode = 502, headers } = answer;
      if (statusCode < 300 || statusCode > 399) {
        response.writeHead(statusCode, { ...only(headers, RESPONSE_HEADERS), ...AS_DATA }).flushHeaders();
        return void pipeline(answer, response, () => {});
      }
      answer.resume();
      // A static site sends a folder's name on to the same with a slash.
      const base = archive.origin + options.path;
      const target = URL.canParse(headers.location ?? '', base) ? new URL(headers.location ?? '', base) : undefined;
      const isSlashed = target?.origin === archive.origin && target.pathname === `${root}${resource}/`;
      if (isSlashed) response.writeHead(307, { location: `${path}/${query}` }).end();
      else refuse(response, 421, 'The archive redirects elsewhere, perhaps to a login. That is not followed.');
    });
    passed.on('error', () => (response.headersSent ? response.destroy() : refuse(response, 502, 'The archive cannot be reached.')));
    response.on('close', () => response.writableFinished || passed.destroy());
    // The archive would take a body that no header announces for a request of its own.
    if (request.method === 'POST') request.pipe(passed);
    else passed.end();
    return true;
  };
}
