// Headless Chromium with WebGPU, and a static server on loopback: what the browser tests and the benchmark share.
import fs from 'node:fs';
import path from 'node:path';
import { serveFolder } from '../../src/cli/server.js';

const QUIET_FLAGS = ['--disable-quic', '--no-first-run', '--disable-background-networking', '--disable-component-update', '--disable-sync'];
// SwiftShader runs shaders on the CPU. Without the two Vulkan flags, drawing to a canvas loses the device.
const SOFTWARE_FLAGS = [
  '--use-angle=swiftshader', '--enable-unsafe-swiftshader', '--use-webgpu-adapter=swiftshader',
  '--enable-features=Vulkan', '--use-vulkan=swiftshader',
];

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
  const { server, address } = await serveFolder(root, 0, headers);
  server.unref();
  return address;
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
