// How time and memory grow with a series, and how long the page is held meanwhile. Each series gets a new browser.
import fs from 'node:fs';
import { chromium } from '@playwright/test';
import { launchOptions, pick, serve } from '../lib/browser.js';

/** @typedef {import('@playwright/test').Page} Page */

/**
 * To be called while its tab is blank.
 * @param {import('@playwright/test').Browser} browser
 * @returns {Promise<(field: 'VmRSS' | 'VmHWM') => Promise<number>>} The megabytes that the tab's process, with its
 *   workers, has taken since. Only Linux tells them.
 */
export async function memoryOf(browser) {
  const session = await browser.newBrowserCDPSession();
  const megabytes = async (field) => {
    const { processInfo } = await session.send('SystemInfo.getProcessInfo');
    const tabs = processInfo.filter(({ type }) => type === 'renderer' && process.platform === 'linux');
    const kibibytes = ({ id }) => Number(fs.readFileSync(`/proc/${id}/status`, 'utf8').match(new RegExp(`${field}:\\s*(\\d+)`))[1]);
    return Math.max(...tabs.map(kibibytes)) * 1.024e-3;
  };
  const blank = await megabytes('VmRSS');
  return async (field) => Math.round((await megabytes(field)) - blank);
}

/**
 * @param {string[]} files
 * @param {(page: Page, megabytes: (field: 'VmRSS' | 'VmHWM') => Promise<number>) => Promise<void>} work
 * @returns {Promise<void>}
 */
async function inNewBrowser(files, work) {
  const browser = await chromium.launch(launchOptions());
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
  page.setDefaultTimeout(0);
  const megabytes = await memoryOf(browser);
  await page.goto(await serve('dist'));
  await page.evaluate(() => window.tomolens.ready);
  await pick(page, files);
  // The service worker fills its cache meanwhile.
  await page.evaluate(() => navigator.serviceWorker.ready.then(() => {}));
  await work(page, megabytes);
  await browser.close();
}

/** Runs in the page. Each step gives its time and its longest task; the browser tells of those over 50 ms. */
async function journey({ frame, level }) {
  const { tomolens } = window;
  const figures = {};
  const tasks = [];
  new PerformanceObserver((list) => tasks.push(...list.getEntries())).observe({ type: 'longtask' });
  const rest = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
  const step = async (name, work) => {
    const start = performance.now();
    const result = await work();
    const ms = performance.now() - start;
    await rest(200);
    const longest = Math.max(0, ...tasks.splice(0).map(({ duration }) => duration));
    figures[name] = `${ms.toFixed(0)} ms (task ${longest ? longest.toFixed(0) : '<50'})`;
    return result;
  };

  const start = performance.now();
  const watcher = new MutationObserver(() => {
    if (!document.querySelector('.first-slice')) return;
    watcher.disconnect();
    requestAnimationFrame(() => (figures['first slice'] = `${(performance.now() - start).toFixed(0)} ms`));
  });
  watcher.observe(document.body, { childList: true, subtree: true });
  const { volumes: [volume], problems } = await step('open', () => tomolens.open(window.picked));
  if (!volume) throw new Error(problems[0].message);
  await step('until at rest', async () => {
    for (let quiet = 0; quiet < 4; quiet = document.querySelector('progress, [aria-busy=true]') ? 0 : quiet + 1) await rest(50);
  });
  const request = { ...frame, layers: [{ ...frame.layers[0], volume: volume.id }] };
  await tomolens.render(request);
  await step('bone', () => tomolens.render(request));
  await step('extract without the table', () => tomolens.extractSurface({ volume: volume.id, level, trim: true, show: false }));
  const surface = await step('extract', () => tomolens.extractSurface({ volume: volume.id, level, show: false }));
  const megabytes = await window.peakMegabytes();
  await step('save PLY', () => tomolens.exportSurface(surface.id, 'ply'));
  await step('save workspace', () => tomolens.saveWorkspace({ images: true }));
  return { figures, volume, surface, megabytes };
}

/**
 * @param {string[]} files
 * @param {object} frame A request to render.
 * @param {number} level
 * @returns {Promise<void>}
 */
export function reportScale(files, frame, level) {
  return inNewBrowser(files, async (page, megabytes) => {
    // Chromium resets the kernel's peak now and then.
    let highest = 0;
    const peakMegabytes = async () => {
      const now = await megabytes('VmHWM');
      return (highest = Math.max(highest, now));
    };
    const sampler = setInterval(peakMegabytes, 500);
    await page.exposeFunction('peakMegabytes', peakMegabytes);
    const { figures, volume, surface, megabytes: peak } = await page.evaluate(journey, { frame, level });
    clearInterval(sampler);
    const voxelMegabytes = volume.size.reduce((a, b) => a * b, 2e-6).toFixed(0);
    console.log([
      volume.size.join(' x '), ...Object.entries(figures).map((pair) => pair.join(' ')), `triangles ${surface.triangles}`,
      `peak ${peak} MB, and ${await peakMegabytes()} with saving, for ${voxelMegabytes} MB of voxels`, ...volume.notices,
    ].join(' | '));
  });
}

/**
 * @param {string[]} files
 * @returns {Promise<void>}
 */
export function reportRounds(files) {
  return inNewBrowser(files, async (page, megabytes) => {
    const after = [];
    for (let round = 0; round < 20; round++) {
      await page.evaluate(() => window.tomolens.open(window.picked).then(window.tomolens.close));
      after.push(await megabytes('VmRSS'));
    }
    console.log(`rounds | MB after each open and close: ${after.join(' ')}`);
  });
}
