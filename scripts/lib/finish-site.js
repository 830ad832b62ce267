// Trunk's last step: bundles the glue, slims the wasm, and writes the service worker and the single file.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { build } from 'esbuild';
import { singleFile } from '../../www/packing.js';

const site = process.env.TRUNK_STAGING_DIR ?? 'dist';
/** @type {(name: string) => Buffer} */
const read = (name) => fs.readFileSync(path.join(site, name));
/** @type {(name: string, content: string | Buffer) => void} */
const write = (name, content) => fs.writeFileSync(path.join(site, name), content);
/** @type {(content: string | Buffer) => string} */
const integrity = (content) => `sha256-${createHash('sha256').update(content).digest('base64')}`;

/**
 * Fails rather than leave a site with a part missing.
 * @type {(text: string, pattern: string | RegExp, replacement: (...match: string[]) => string) => string}
 */
function replaced(text, pattern, replacement) {
  const result = text.replace(pattern, replacement);
  if (result === text) throw new Error(`the site no longer has ${pattern}`);
  return result;
}

/**
 * The functions' names are a sixth of the download. `TOMOLENS_NAMES=1` keeps them, for a profiler.
 * @type {(wasm: Buffer) => Buffer}
 */
function withoutNames(wasm) {
  const kept = [wasm.subarray(0, 8)];
  for (let start = 8, end; start < wasm.length; start = end) {
    let [body, length] = [start + 1, 0];
    for (let shift = 0, goesOn = true; goesOn; shift += 7) {
      length |= (wasm[body] & 0x7f) << shift;
      goesOn = wasm[body++] > 0x7f;
    }
    end = body + length;
    if (wasm[start] !== 0 || wasm.toString('latin1', body, body + 5) !== '\x04name') kept.push(wasm.subarray(start, end));
  }
  return Buffer.concat(kept);
}

/** @returns {Promise<string>} */
async function bundledGlue() {
  /** @type {import('esbuild').Plugin} */
  const generated = {
    name: 'generated',
    setup(bundler) {
      bundler.onResolve({ filter: /^\.\/page(-webgl)?\.js$/ }, ({ path }) => ({ path, namespace: 'generated' }));
      bundler.onLoad({ filter: /./, namespace: 'generated' }, ({ path }) => ({ contents: read(path), resolveDir: 'www' }));
    },
  };
  const { outputFiles } = await build({ entryPoints: ['www/boot.js'], bundle: true, format: 'esm', write: false, plugins: [generated] });
  return outputFiles[0].text;
}

/**
 * The page with its styles, icon and script inside, and a policy that allows no request at all.
 * @type {(page: string, script: string) => string}
 */
function shell(page, script) {
  if (/<\/script|<!--/i.test(script)) throw new Error('the script cannot stand inside a page');
  /** @type {[string | RegExp, (...match: string[]) => string][]} */
  const changes = [
    [/ *<link rel="(manifest|preload)".*\n/g, () => ''],
    ["script-src 'self'", () => `script-src '${integrity(script)}'`],
    [/ (connect|manifest)-src 'self';| 'self'/g, () => ''],
    ['href="icon.svg"', () => `href="data:image/svg+xml;base64,${read('icon.svg').toString('base64')}"`],
    [/<link rel="stylesheet" href="(.*?)".*?>/g, (_, name) => `<style>${read(name)}</style>`],
    [/<\/body>\s*<\/html>\s*$/, () => ''],
    ['<script type="module" src="boot.js">', () => `<script type="module">${script}`],
  ];
  return changes.reduce((text, [pattern, replacement]) => replaced(text, pattern, replacement), page);
}

for (const name of process.env.TOMOLENS_NAMES ? [] : ['page_bg.wasm', 'page-webgl_bg.wasm', 'worker_bg.wasm']) write(name, withoutNames(read(name)));
const script = await bundledGlue();
write('boot.js', script);
for (const name of ['page.js', 'page-webgl.js']) fs.rmSync(path.join(site, name));
write('shell.html', shell(read('index.html').toString(), script));

const cached = fs.readdirSync(site).filter((name) => /\.(html|css|js|wasm|svg|webmanifest)$/.test(name));
const hashes = JSON.stringify(Object.fromEntries(cached.map((name) => [name, integrity(read(name))])), null, 2);
const template = fs.readFileSync('www/service-worker.js', 'utf8');
const listing = replaced(template, 'INTEGRITY = {}', () => `INTEGRITY = ${hashes}`);
write('service-worker.js', replaced(listing, "VERSION = ''", () => `VERSION = '${integrity(hashes)}'`));
write('tomolens.html', Buffer.from(await (await singleFile(async (name) => new Response(read(name)))).arrayBuffer()));
