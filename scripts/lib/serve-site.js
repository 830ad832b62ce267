// What `scripts/serve` runs. The page never reloads by itself, which would throw away what is open.
import fs from 'node:fs';
import { serveFolder } from '../../src/cli/server.js';
import { Site } from './site.js';

/** Editors save in several steps. */
const SETTLING_MS = 150;

const site = new Site(process.argv.includes('--dev'));
const port = Number(process.argv.slice(2).find((word) => word !== '--dev') ?? 8080);

/** What a change to each folder calls for. @type {Record<string, keyof typeof STEPS>} */
const SOURCES = { src: 'build', www: 'assemble', shaders: site.isDev ? 'writeShaders' : 'build' };
const STEPS = {
  writeShaders: 'The open page takes the new shaders',
  assemble: 'Reload the page',
  build: 'Reload the page',
};

/** @type {Set<keyof typeof STEPS>} */
const due = new Set();
let isWorking = true;

/** @returns {Promise<void>} */
async function catchUp() {
  isWorking = true;
  for (const step of due) {
    due.delete(step);
    const start = performance.now();
    await site[step]().then(
      () => console.log(`${STEPS[step]} (${((performance.now() - start) / 1000).toFixed(1)} s)`),
      ({ message }) => console.error(`error: ${message}. The last build stays.`),
    );
  }
  isWorking = false;
}

/**
 * Folder by folder, as Node's recursive watcher loses a file that an editor replaces. A checkout may replace whole
 * folders, so after each change they are all watched anew.
 * @type {(place: string, step: keyof typeof STEPS) => void}
 */
function watch(place, step) {
  /** @type {fs.FSWatcher[]} */
  const watchers = [];
  /** @type {(event?: string, name?: string | null) => void} */
  const changed = (_, name) => {
    // An editor's own files do not count.
    if (/^\.|~$/.test(name ?? '')) return;
    watchers.splice(0).forEach((watcher) => watcher.close());
    setTimeout(() => {
      watch(place, step);
      request(step);
    }, SETTLING_MS);
  };
  try {
    const folders = fs.readdirSync(place, { recursive: true }).map((name) => `${place}/${name}`).filter((it) => fs.statSync(it).isDirectory());
    for (const folder of [place, ...folders]) watchers.push(fs.watch(folder, changed));
  } catch (error) {
    if (error.code !== 'ENOENT') throw error;
    changed();
  }
}

/** @type {(step: keyof typeof STEPS) => void} */
function request(step) {
  due.add(step);
  if (!isWorking) catchUp();
}

try {
  // A port that is taken should show before the build's minutes, not after them.
  const { address } = await serveFolder(site.folder, port, { 'cache-control': 'no-cache' }).catch((error) => {
    throw error.code === 'EADDRINUSE' ? new Error(`port ${port} is in use: name another, as in scripts/serve 8081`) : error;
  });
  for (const [place, step] of Object.entries(SOURCES)) watch(place, step);
  fs.watch('.', (_, name) => name?.startsWith('Cargo.') && request('build'));
  await site.build();
  console.log(`Tomolens is at ${address} (Ctrl+C stops it)`);
  await catchUp();
} catch (error) {
  console.error(`error: ${error.message}`);
  process.exit(1);
}
