// Headless Chromium with WebGPU, and a static server on loopback: what the browser tests and the benchmark share.
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';

const QUIET_FLAGS = ['--disable-quic', '--no-first-run', '--disable-background-networking', '--disable-component-update', '--disable-sync'];
// SwiftShader runs shaders on the CPU. Without the two Vulkan flags, drawing to a canvas loses the device.
const SOFTWARE_FLAGS = [
  '--use-angle=swiftshader', '--enable-unsafe-swiftshader', '--use-webgpu-adapter=swiftshader',
  '--enable-features=Vulkan', '--use-vulkan=swiftshader',
];
/** @type {Record<string, string>} */
const TYPES = {
  '.html': 'text/html', '.js': 'text/javascript', '.css': 'text/css', '.wasm': 'application/wasm', '.svg': 'image/svg+xml',
};

/**
 * The set-up puts the browser's path into `CHROMIUM`. Linux uses the software adapter unless `TOMOLENS_GPU` is set.
 * @returns {{ executablePath: string | undefined, args: string[] }}
 */
export function launchOptions() {
  const adapter = process.platform === 'linux' && !process.env.TOMOLENS_GPU ? SOFTWARE_FLAGS : ['--enable-gpu'];
  return { executablePath: process.env.CHROMIUM, args: [...QUIET_FLAGS, '--enable-unsafe-webgpu', ...adapter] };
}

/**
 * @param {string} root
 * @param {Record<string, string>} [headers]
 * @returns {Promise<string>} The address.
 */
export async function serve(root, headers = {}) {
  const server = http.createServer((request, response) => {
    const name = new URL(request.url ?? '/', 'http://localhost').pathname;
    const file = path.join(root, name.endsWith('/') ? `${name}index.html` : name);
    if (!fs.statSync(file, { throwIfNoEntry: false })?.isFile()) return void response.writeHead(404).end();
    response.writeHead(200, { 'content-type': TYPES[path.extname(file)] ?? 'application/octet-stream', ...headers });
    fs.createReadStream(file).pipe(response);
  });
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  return `http://127.0.0.1:${/** @type {import('node:net').AddressInfo} */ (server.address()).port}/`;
}

/**
 * @param {string} place
 * @returns {string[]}
 */
export function filesUnder(place) {
  if (fs.statSync(place).isFile()) return [place];
  return fs.readdirSync(place).sort().flatMap((name) => filesUnder(path.join(place, name)));
}

/**
 * Hands files to the page as `window.picked`, as a file picker would.
 * @param {import('@playwright/test').Page} page
 * @param {Parameters<import('@playwright/test').Locator['setInputFiles']>[0]} files
 */
export async function pick(page, files) {
  const input = await page.evaluateHandle(() =>
    document.body.appendChild(Object.assign(document.createElement('input'), { type: 'file', multiple: true, hidden: true })));
  await input.setInputFiles(files);
  await input.evaluate((element) => {
    Object.assign(window, { picked: [...(element.files ?? [])] });
    element.remove();
  });
}
