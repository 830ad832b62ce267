// The page, driven through its real controls. Any error in its console fails the test.
import fs from 'node:fs';
import { test as base, expect } from '@playwright/test';
import { PNG } from 'pngjs';
import { serve } from '../../../scripts/lib/browser.js';

export { expect };

const isDev = Boolean(process.env.TOMOLENS_DEV);
export const SITE = isDev ? 'dist-dev' : 'dist';

/** In the page: resolves when no job runs, and every view shows its finished picture, for several frames on end. */
export async function settle() {
  for (let quiet = 0; quiet < 4; quiet = document.querySelector('progress, [aria-busy=true]') ? 0 : quiet + 1) {
    await new Promise(requestAnimationFrame);
  }
}

export class Viewer {
  constructor(page, address) {
    Object.assign(this, { page, address });
  }

  async load() {
    await this.page.goto(this.address);
    await this.page.evaluate(() => window.tomolens.ready);
  }

  button = (name, within = this.page) => within.getByRole('button', { name, exact: true });
  field = (name, within = this.page) => within.getByRole('spinbutton', { name, exact: true });
  slider = (name) => this.page.getByRole('slider', { name, exact: true });
  view = (name) => this.page.getByRole('region', { name: `${name} view` });
  probe = (name = 'Value') => this.page.getByRole('group', { name, exact: true });
  tab = (name) => this.page.getByRole('tab', { name }).click();
  choose = (name, label) => this.page.getByRole('combobox', { name, exact: true }).selectOption({ label });
  check = (name) => this.page.getByRole('checkbox', { name, exact: true }).click();
  undo = () => this.button('Undo').click();

  async menu(menu, name) {
    await this.button(menu).first().click();
    await this.page.getByRole('menuitem', { name, exact: true }).click();
  }

  async type(name, value) {
    await this.field(name).fill(String(value));
    await this.field(name).press('Enter');
  }

  async open(files, choose = () => this.menu('Open', 'Files…')) {
    const [chooser] = await Promise.all([this.page.waitForEvent('filechooser'), choose()]);
    await chooser.setFiles(files);
    await this.settled();
  }

  settled() {
    return this.page.evaluate(settle);
  }

  /** A place in an element, as shares of its width and height. */
  async at(locator, [across, down] = [0.5, 0.5]) {
    await locator.scrollIntoViewIfNeeded();
    const { x, y, width, height } = await locator.boundingBox();
    return [x + width * across, y + height * down];
  }

  async drag([x, y], [right, down], button = 'left') {
    await this.page.mouse.move(x, y);
    await this.page.mouse.down({ button });
    await this.page.mouse.move(x + right, y + down, { steps: 4 });
    await this.page.mouse.up({ button });
  }

  /** The canvas under a view, without the annotations. */
  async picture(name) {
    await this.settled();
    const clip = await this.view(name).boundingBox();
    return new Picture(await this.page.screenshot({ clip, style: '.view, .view-switch, .messages { opacity: 0 !important }' }));
  }

  async download(start) {
    const [download] = await Promise.all([this.page.waitForEvent('download', { timeout: 0 }), start()]);
    return { name: download.suggestedFilename(), bytes: fs.readFileSync(await download.path()) };
  }
}

export class Picture {
  constructor(png) {
    const { width, height, data } = PNG.sync.read(png);
    Object.assign(this, { width, height, data });
  }

  rgb([across, down] = [0.5, 0.5]) {
    const start = 4 * (Math.floor(down * this.height) * this.width + Math.floor(across * this.width));
    return [...this.data.subarray(start, start + 3)];
  }

  /** The share of the pixels that pass a test, and their centre as shares of the width and height. */
  blob(passes = (red, green, blue) => Math.min(red, green, blue) > 60) {
    let [count, x, y] = [0, 0, 0];
    for (let index = 0; index < this.width * this.height; index++) {
      if (passes(...this.data.subarray(4 * index, 4 * index + 3))) {
        [count, x, y] = [count + 1, x + (index % this.width) + 0.5, y + Math.floor(index / this.width) + 0.5];
      }
    }
    return { share: count / this.width / this.height, center: [x / count / this.width, y / count / this.height] };
  }

  /** The mean difference of a byte. */
  difference(other) {
    return this.data.reduce((sum, byte, index) => sum + Math.abs(byte - other.data[index]), 0) / this.data.length;
  }
}

export const test = base.extend({
  // eslint-disable-next-line no-empty-pattern
  address: [async ({}, use) => use(`${await serve('.')}${SITE}/`), { scope: 'worker' }],
  unloaded: async ({ page, address }, use) => {
    const errors = [];
    page.on('pageerror', (error) => errors.push(error.message));
    page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
    if (process.env.TOMOLENS_WEBGL) await page.addInitScript(() => delete Navigator.prototype.gpu);
    await use(new Viewer(page, address));
    expect(errors).toEqual([]);
  },
  viewer: async ({ unloaded }, use) => {
    await unloaded.load();
    await use(unloaded);
  },
});

/** To be called in a test, or in a group of them. */
export function needsRelease() {
  test.skip(isDev, 'a development build has no WebGL2, no service worker and no single file');
}

export function expectNear(found, expected, tolerance) {
  const errors = [found].flat().map((number, index) => Math.abs(number - [expected].flat()[index]));
  expect(Math.max(...errors), `${found} should be within ${tolerance} of ${expected}`).toBeLessThanOrEqual(tolerance);
}
