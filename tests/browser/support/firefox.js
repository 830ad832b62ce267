// Firefox on its own WebGPU, which is wgpu and naga. Playwright drives only its own build of it, so Puppeteer does.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import puppeteer from 'puppeteer-core';
import { test as base, expect } from './viewer.js';

/** Headless, Firefox offers no WebGPU. On Linux it gets a screen that nobody sees. */
async function hiddenScreen() {
  if (process.platform !== 'linux') return { env: process.env, close() {} };
  const server = spawn('Xvfb', ['-displayfd', '1', '-nolisten', 'tcp', '-screen', '0', '1280x900x24'], { stdio: ['ignore', 'pipe', 'ignore'] });
  const [number] = await once(server.stdout, 'data');
  return { env: { ...process.env, DISPLAY: `:${String(number).trim()}`, WAYLAND_DISPLAY: '' }, close: () => server.kill() };
}

export const test = base.extend({
  /** A page that has loaded, and saves into the test's folder. Any error in its console fails the test. */
  firefox: async ({ address }, use, { outputDir }) => {
    const screen = await hiddenScreen();
    const launching = puppeteer.launch({
      browser: 'firefox', executablePath: process.env.FIREFOX, headless: false, env: screen.env, timeout: 120_000, protocolTimeout: 280_000,
      defaultViewport: { width: 1100, height: 700 },
      extraPrefsFirefox: {
        'dom.webgpu.enabled': true, 'gfx.webgpu.ignore-blocklist': true,
        'browser.download.folderList': 2, 'browser.download.dir': outputDir, 'browser.download.alwaysOpenPanel': false,
      },
    });
    try {
      const [page, errors] = [await (await launching).newPage(), []];
      page.setDefaultTimeout(120_000);
      page.on('pageerror', (error) => errors.push(error.message));
      page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
      await page.goto(address);
      await use(page);
      expect(errors).toEqual([]);
    } finally {
      await launching.then((browser) => browser.close(), () => {});
      screen.close();
    }
  },
});
