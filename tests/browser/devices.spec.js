// The page on machines other than the one that runs the tests: a card, a tablet, and screens of odd densities.
import { pick } from '../../scripts/lib/browser.js';
import { AXIAL, series } from './support/dicom.js';
import { mainJobOnGeneratedSeries } from './support/main-job.js';
import { expect, test } from './support/viewer.js';
import { backend, poseAs } from './support/webgpu.js';

function noteTextures() {
  const create = GPUDevice.prototype.createTexture;
  window.textures = [];
  GPUDevice.prototype.createTexture = function (descriptor) {
    window.textures.push({ format: descriptor.format, ...descriptor.size });
    return create.call(this, descriptor);
  };
}

test('on a card, the main job draws from 16 bits and makes all its surfaces from one exact copy', async ({ unloaded: viewer, page }) => {
  await page.addInitScript(poseAs, { vendor: 'nvidia', architecture: 'ampere' });
  await page.addInitScript(noteTextures);
  await viewer.load();
  await mainJobOnGeneratedSeries(viewer);
  const ofVolume = (await page.evaluate(() => window.textures)).filter(({ width, depthOrArrayLayers }) => width === 65 && depthOrArrayLayers > 1);
  expect(ofVolume.map(({ format }) => format)).toEqual(['r16float', 'r32float']);
});

test('where finished work is reported only at a submission, as Firefox does between its timer\'s ticks, no wait hangs', async ({ unloaded: viewer, page }) => {
  await page.addInitScript(() => Object.defineProperty(navigator, 'userAgent', { value: 'Gecko/20100101 Firefox/150.0' }));
  await page.addInitScript(() => {
    const held = [];
    for (const [{ prototype }, name] of [[GPUBuffer, 'mapAsync'], [GPUQueue, 'onSubmittedWorkDone']]) {
      const original = prototype[name];
      prototype[name] = function (...parameters) { return original.apply(this, parameters).then(() => new Promise((resolve) => held.push(resolve))); };
    }
    const { submit } = GPUQueue.prototype;
    GPUQueue.prototype.submit = function (list) { return held.splice(0).forEach((resolve) => resolve()), submit.call(this, list); };
  });
  await viewer.load();
  await viewer.open(series(AXIAL));
  expect([await backend(page), (await viewer.picture('3D')).blob().share > 0.01]).toEqual(['webgpu', true]);
});

test.describe('on an iPad, which says that it is a Mac and tells no memory', () => {
  const userAgent = 'Mozilla/5.0 (Macintosh; Intel Mac OS X 10_15_7) AppleWebKit/605.1.15 (KHTML, like Gecko) Version/26.0 Safari/605.1.15';
  test.use({ userAgent, hasTouch: true, deviceScaleFactor: 3, viewport: { width: 720, height: 620 } });

  test('the budget is small, and 3D is drawn at a density of two', async ({ unloaded: viewer, page }) => {
    await page.addInitScript(() => delete Navigator.prototype.deviceMemory);
    await page.addInitScript(noteTextures);
    await viewer.load();
    await pick(page, series(AXIAL));
    await page.evaluate(() => window.tomolens.open(window.picked));
    await viewer.settled();
    await expect(page.locator('.series-list')).toContainText('of 403 MB');
    const { width } = await viewer.view('3D').boundingBox();
    const widest = (format) => page.evaluate((format) => Math.max(...window.textures.filter((it) => it.format === format && it.height > 99).map((it) => it.width)), format);
    expect([await widest('rgba16float'), await widest('rgba8unorm')]).toEqual([2 * width, 3 * width]);
  });
});

test("at 125%, the canvas has exactly the screen's pixels", async ({ playwright, launchOptions, address }) => {
  // An emulated density does not snap to pixels as a real one does.
  const browser = await playwright.chromium.launch({ ...launchOptions, args: [...launchOptions.args, '--force-device-scale-factor=1.25', '--window-size=1101,703'] });
  const page = await browser.newPage({ viewport: null });
  await page.goto(address);
  await pick(page, series(AXIAL).slice(0, 1));
  await page.evaluate(() => window.tomolens.open(window.picked));
  for (const margin of [0, 0.4, 0.7, 1.1, 1.5]) {
    await page.evaluate((px) => (document.querySelector('.stage').style.margin = `${px}px 0 0 ${px}px`), margin);
    await expect.poll(() => page.evaluate(() => new Promise((resolve) => {
      new ResizeObserver(([{ target, devicePixelContentBoxSize: [box] }]) => resolve([box.inlineSize - target.width, box.blockSize - target.height, devicePixelRatio]))
        .observe(document.querySelector('.stage canvas'));
    }))).toEqual([0, 0, 1.25]);
  }
  await browser.close();
});
