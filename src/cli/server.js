// A static server on loopback.
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { pipeline } from 'node:stream';

/** @type {Record<string, string>} */
const TYPES = {
  '.css': 'text/css',
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript',
  '.json': 'application/json',
  '.svg': 'image/svg+xml',
  '.wasm': 'application/wasm',
  '.webmanifest': 'application/manifest+json',
};

/**
 * @param {string} root
 * @param {string} address
 * @returns {string | undefined} Never a file outside `root`.
 */
function fileFor(root, address) {
  try {
    const name = decodeURIComponent(new URL(address, 'http://localhost').pathname);
    const file = path.join(root, name.endsWith('/') ? `${name}index.html` : name);
    return path.relative(root, file).split(path.sep)[0] !== '..' && fs.statSync(file).isFile() ? file : undefined;
  } catch {
    return undefined;
  }
}

/** @typedef {(request: http.IncomingMessage, response: http.ServerResponse) => boolean} Handler Tells whether it answers. */

/**
 * @param {string} root
 * @param {number} port 0 takes a free one.
 * @param {Record<string, string>} [headers]
 * @param {Handler} [first] It sees each request before the folder does.
 * @returns {Promise<{ server: http.Server, address: string }>}
 */
export async function serveFolder(root, port, headers = {}, first = undefined) {
  const server = http.createServer((request, response) => {
    if (first?.(request, response)) return;
    const file = fileFor(root, request.url ?? '/');
    if (!file) return void response.writeHead(404).end();
    response.writeHead(200, { 'content-type': TYPES[path.extname(file)] ?? 'application/octet-stream', ...headers });
    pipeline(fs.createReadStream(file), response, () => {});
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return { server, address: `http://127.0.0.1:${/** @type {import('node:net').AddressInfo} */ (server.address()).port}/` };
}
