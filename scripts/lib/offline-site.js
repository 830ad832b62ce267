// What lets a release work with no network: the service worker, and the single file.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { singleFile } from '../../www/packing.js';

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
 * The page with its styles, icon and script inside, and a policy that allows no request at all.
 * @type {(read: (name: string) => Buffer) => string}
 */
function shell(read) {
  const [page, script] = ['index.html', 'boot.js'].map((name) => read(name).toString());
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

/**
 * @param {string} site A folder that holds all the other files.
 * @returns {Promise<void>}
 */
export async function addOfflineFiles(site) {
  /** @type {(name: string) => Buffer} */
  const read = (name) => fs.readFileSync(path.join(site, name));
  /** @type {(name: string, content: string | Buffer) => void} */
  const write = (name, content) => fs.writeFileSync(path.join(site, name), content);
  write('shell.html', shell(read));

  const cached = fs.readdirSync(site).filter((name) => /\.(html|css|js|wasm|svg|webmanifest)$/.test(name));
  const hashes = JSON.stringify(Object.fromEntries(cached.map((name) => [name, integrity(read(name))])), null, 2);
  const template = fs.readFileSync('www/service-worker.js', 'utf8');
  const listing = replaced(template, 'INTEGRITY = {}', () => `INTEGRITY = ${hashes}`);
  write('service-worker.js', replaced(listing, "VERSION = ''", () => `VERSION = '${integrity(hashes)}'`));
  write('tomolens.html', Buffer.from(await (await singleFile(async (name) => new Response(read(name)))).arrayBuffer()));
}
