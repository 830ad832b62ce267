// The job `archive`: a series from an Orthanc, beside Cornerstone3D and the bare download.
import fs from 'node:fs';
import path from 'node:path';
import { chromium } from '@playwright/test';
import { buildSync } from 'esbuild';
import { launchOptions } from '../lib/browser.js';
import { startOrthanc } from '../lib/orthanc.js';
import { memoryOf } from './scale.js';

const here = import.meta.dirname;
const PEER = path.join(here, 'node_modules/.cornerstone');

function buildPeer() {
  const worker = path.join(here, 'node_modules/@cornerstonejs/dicom-image-loader/dist/esm/decodeImageFrameWorker.js');
  buildSync({
    entryPoints: { cornerstone: path.join(here, 'cornerstone.js'), decodeImageFrameWorker: worker }, outdir: PEER,
    bundle: true, format: 'esm', logLevel: 'error', external: ['module', 'fs', 'path', 'node:*'], define: { global: 'globalThis' },
  });
  fs.writeFileSync(path.join(PEER, 'index.html'), '<body><script type="module" src="cornerstone.js"></script>');
}

/**
 * Each runs in a new page, and gives the milliseconds until the first slice and until the whole volume.
 * @type {Record<string, [string, (uids: { study: string, series: string, path: string }) => Promise<number[]>]>}
 */
const LOADERS = {
  download: ['peer', async ({ path }) => {
    const start = performance.now();
    const response = await fetch(path, { cache: 'no-store', headers: { accept: 'multipart/related; type="application/dicom"; transfer-syntax=*' } });
    await response.body.pipeTo(new WritableStream());
    return [NaN, performance.now() - start];
  }],
  Cornerstone3D: ['peer', ({ path }) => window.loadSeries(location.origin + path)],
  tomolens: ['tomolens', async ({ study, series }) => {
    const start = performance.now();
    let firstMs;
    new MutationObserver(() => document.querySelector('.first-slice') && (firstMs ??= performance.now() - start))
      .observe(document.body, { childList: true, subtree: true });
    await window.tomolens.openStudy({ archive: '/dicom-web', study, series });
    return [firstMs, performance.now() - start];
  }],
};

/**
 * @param {string[]} files
 * @returns {Promise<void>}
 */
export async function reportArchive(files) {
  buildPeer();
  const orthanc = await startOrthanc({ '/tomolens': 'dist', '/peer': PEER });
  try {
    await orthanc.add(files.map((file) => fs.readFileSync(file)));
    const [found] = await (await fetch(`${orthanc.address}dicom-web/series`)).json();
    const [study, series] = ['0020000D', '0020000E'].map((tag) => found[tag].Value[0]);
    const runs = Object.fromEntries(Object.keys(LOADERS).map((name) => [name, []]));
    for (const [name, [folder, load]] of [1, 2, 3].flatMap(() => Object.entries(LOADERS))) {
      const browser = await chromium.launch(launchOptions());
      const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
      const megabytes = await memoryOf(browser);
      await page.goto(`${orthanc.address}${folder}/index.html`, { waitUntil: 'networkidle' });
      await page.evaluate(() => window.tomolens?.ready);
      runs[name].push([...await page.evaluate(load, { study, series, path: `/dicom-web/studies/${study}/series/${series}` }), await megabytes('VmHWM')]);
      await browser.close();
    }
    const medians = (name) => [0, 1, 2].map((column) => runs[name].map((run) => run[column]).sort((a, b) => a - b)[1]);
    const [download, peer, ours] = Object.keys(LOADERS).map(medians);
    const beside = (column) => `Cornerstone3D ${peer[column].toFixed(0)} ms (x${(peer[column] / ours[column]).toFixed(2)}) | tomolens ${ours[column].toFixed(0)} ms`;
    console.log(`archive, first slice | ${beside(0)}`);
    console.log(`archive, whole volume | ${beside(1)} | the bare download ${download[1].toFixed(0)} ms | our peak memory ${ours[2].toFixed(0)} MB`);
  } finally {
    await orthanc.stop();
  }
}
