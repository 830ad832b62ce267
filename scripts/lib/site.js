// Builds the site: compiles the two programs, binds them to JavaScript, and puts the files together.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { build as bundle } from 'esbuild';
import { addOfflineFiles } from './offline-site.js';

const TARGET = process.env.CARGO_TARGET_DIR ?? 'target';
const WASM = 'wasm32-unknown-unknown';
const BINDGEN = path.join(TARGET, 'debug', 'tomolens-bindgen');
const COPIED = ['index.html', 'icon.svg', 'manifest.webmanifest', 'example', 'worker-boot.js', 'tomolens.d.ts', 'tomo-lens.d.ts', 'settings.json'];

/** @type {(command: string, words: string[]) => Promise<void>} */
async function run(command, words) {
  const [status] = await once(spawn(command, words, { stdio: ['ignore', 2, 2] }), 'exit');
  if (status !== 0) throw new Error(`${path.basename(command)} has failed`);
}

/** @type {(file: string) => number} */
const changedMs = (file) => fs.statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;

export class Site {
  /** @param {boolean} isDev A development build has no WebGL2, no service worker and no single file. */
  constructor(isDev) {
    this.isDev = isDev;
    this.folder = isDev ? 'dist-dev' : 'dist';
    this.compiled = path.join(TARGET, WASM, isDev ? 'debug' : 'release');
    // The functions' names are a sixth of the download, and a profiler needs them.
    this.keepsNames = isDev || Boolean(process.env.TOMOLENS_NAMES);
    this.bound = path.join(this.compiled, this.keepsNames ? 'bound-with-names' : 'bound');
  }

  /** @returns {Promise<void>} */
  async build() {
    const cargo = ['build', '--locked', ...(process.stderr.isTTY ? [] : ['--quiet'])];
    // A panic's place would else name the folders of the machine that built it.
    const remap = `--remap-path-prefix=${process.env.CARGO_HOME ?? path.join(os.homedir(), '.cargo')}=cargo`;
    const release = ['--release', '--features', 'tomolens-page/webgl', '--config', `target.${WASM}.rustflags=[${JSON.stringify(remap)}]`];
    await Promise.all([
      run('cargo', [...cargo, '--package', 'tomolens-bindgen']),
      run('cargo', [...cargo, '--package', 'tomolens-page', '--package', 'tomolens-worker', '--target', WASM, ...(this.isDev ? [] : release)]),
    ]);
    await Promise.all([
      this.#bind('page', this.isDev ? [] : ['--split']),
      this.#bind('worker', ['--classic']),
    ]);
    await this.assemble();
  }

  /** @type {(name: string, flags: string[]) => Promise<void>} */
  async #bind(name, flags) {
    const [program, stamp] = [path.join(this.compiled, `${name}.wasm`), path.join(this.bound, `.${name}`)];
    if (changedMs(stamp) > Math.max(changedMs(program), changedMs(BINDGEN))) return;
    await run(BINDGEN, [program, this.bound, ...flags, ...(this.keepsNames ? ['--names'] : [])]);
    fs.writeFileSync(stamp, '');
  }

  /**
   * All that needs no compiler. It is made beside the site, so that a failure leaves the last one whole.
   * @returns {Promise<void>}
   */
  async assemble() {
    const stage = path.join(this.folder, '.stage');
    fs.rmSync(stage, { recursive: true, force: true });
    fs.cpSync(this.bound, stage, { recursive: true, filter: (file) => !/^(\.|page\.js$)/.test(path.basename(file)) });
    for (const name of COPIED) fs.cpSync(path.join('www', name), path.join(stage, name), { recursive: true });
    /** @type {import('esbuild').Plugin} */
    const generated = {
      name: 'generated',
      setup: (bundler) => {
        bundler.onResolve({ filter: /^\.\/page\.js$/ }, () => ({ path: 'page.js', namespace: 'generated' }));
        const contents = fs.readFileSync(path.join(this.bound, 'page.js'));
        bundler.onLoad({ filter: /./, namespace: 'generated' }, () => ({ contents, resolveDir: 'www' }));
      },
    };
    await bundle({
      entryPoints: { boot: 'www/boot.js', 'tomo-lens': 'www/element.js', styles: 'www/styles/index.css' }, outdir: stage, bundle: true, format: 'esm',
      define: { IS_DEV: String(this.isDev) }, plugins: [generated],
    });
    await (this.isDev ? this.writeShaders(stage) : addOfflineFiles(stage));
    for (const name of fs.readdirSync(this.folder)) if (name !== '.stage') fs.rmSync(path.join(this.folder, name), { recursive: true });
    for (const name of fs.readdirSync(stage)) fs.renameSync(path.join(stage, name), path.join(this.folder, name));
    fs.rmdirSync(stage);
  }

  /**
   * For `www/live-shaders.js`.
   * @param {string} [folder]
   * @returns {Promise<void>}
   */
  async writeShaders(folder = this.folder) {
    const names = fs.readdirSync('shaders', { recursive: true, encoding: 'utf8' }).filter((name) => name.endsWith('.wgsl'));
    const files = names.map((name) => [name, fs.readFileSync(path.join('shaders', name), 'utf8')]);
    // In one step, as the page may ask at any moment.
    fs.writeFileSync(path.join(folder, '.shaders'), JSON.stringify(files));
    fs.renameSync(path.join(folder, '.shaders'), path.join(folder, 'shaders.json'));
  }
}
