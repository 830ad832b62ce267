// With no network, from a file, inside another page, and from the npm package.
import { execFileSync, spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import { createRequire } from 'node:module';
import os from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { serveFolder } from '../../src/cli/server.js';
import { serve } from '../../scripts/lib/browser.js';
import { AXIAL, series } from './support/dicom.js';
import { mainJobOnGeneratedSeries } from './support/main-job.js';
import { Viewer, expect, needsRelease, test } from './support/viewer.js';

/** A copy of the site, two folders down. */
function copyOfSite(folder) {
  const site = path.join(folder, 'some', 'sub path');
  fs.cpSync('dist', site, { recursive: true });
  return site;
}

test('a whole journey asks no other origin, and the policy stops a request that tries', async ({ page, context, address }) => {
  const [asked, heard] = [[], []];
  context.on('request', (request) => asked.push(request.url()));
  const other = http.createServer((request, response) => (heard.push(request.url), response.end())).listen(0, '127.0.0.1').unref();
  await once(other, 'listening');
  const target = `http://127.0.0.1:${other.address().port}/`;
  const viewer = new Viewer(page, address);
  await viewer.load();
  await mainJobOnGeneratedSeries(viewer);
  await viewer.download(() => viewer.menu('Save', 'Workspace with images'));
  expect(asked.length).toBeGreaterThan(3);
  expect(asked.filter((url) => !url.startsWith('data:') && new URL(url).origin !== new URL(address).origin)).toEqual([]);

  const outcomes = await page.evaluate((url) => {
    const code = `fetch('${url}worker', { mode: 'no-cors' }).then(() => postMessage('sent'), () => postMessage('blocked'))`;
    return Promise.all([
      fetch(`${url}page`, { mode: 'no-cors' }).then(() => 'sent', () => 'blocked'),
      new Promise((resolve) => (new Worker(URL.createObjectURL(new Blob([code]))).onmessage = ({ data }) => resolve(data))),
      new Promise((resolve) => {
        document.addEventListener('securitypolicyviolation', (event) => event.effectiveDirective === 'img-src' && resolve('blocked'));
        new Image().src = `${url}image`;
      }),
    ]);
  }, target);
  expect(outcomes).toEqual(['blocked', 'blocked', 'blocked']);
  await fetch(`${target}control`);
  expect(heard).toEqual(['/control']);
  expect(await page.evaluate(async () => [localStorage.length, sessionStorage.length, (await indexedDB.databases()).length, document.cookie])).toEqual([0, 0, 0, '']);
});

test.describe('installed', () => {
  needsRelease();
  test.use({ serviceWorkers: 'allow' });
  const controlled = (page) => page.waitForFunction(() => navigator.serviceWorker.controller);

  test('after one visit under a sub-path, the main job needs no server', async ({ unloaded: viewer, page }, { outputDir }) => {
    copyOfSite(outputDir);
    const { server, address } = await serveFolder(outputDir, 0);
    viewer.address = `${address}some/sub%20path/`;
    await viewer.load();
    await controlled(page);
    const { errors, data } = await (await page.context().newCDPSession(page)).send('Page.getAppManifest');
    expect([errors, JSON.parse(data).file_handlers.length]).toEqual([[], 1]);
    server.close();
    server.closeAllConnections();
    await viewer.load();
    await mainJobOnGeneratedSeries(viewer);
    await viewer.menu('Save', 'Web page…');
    expect((await viewer.download(() => viewer.button('Save', page.getByRole('dialog')).click())).bytes.length).toBeGreaterThan(2e6);
  });

  test('an update waits for an empty page, and one that is half uploaded is not taken', async ({ unloaded: viewer, page }, { outputDir }) => {
    const site = copyOfSite(outputDir);
    const edit = (name, change) => fs.writeFileSync(path.join(site, name), change(fs.readFileSync(path.join(site, name), 'utf8')));
    const lookForUpdate = () => page.evaluate(async () => {
      const { installing } = await (await navigator.serviceWorker.ready).update();
      return new Promise((resolve) => installing.addEventListener('statechange', () => resolve(installing.state)));
    });
    viewer.address = await serve(site);
    await viewer.load();
    await controlled(page);
    await viewer.open(series(AXIAL));

    const hash = () => `sha256-${createHash('sha256').update(fs.readFileSync(path.join(site, 'index.html'))).digest('base64')}`;
    const oldHash = hash();
    edit('index.html', (text) => text.replace('<title>Tomolens', '<title>New'));
    edit('service-worker.js', (text) => text.replace("VERSION = '", "VERSION = 'next"));
    expect(await lookForUpdate()).toBe('redundant');
    edit('service-worker.js', (text) => text.replace(oldHash, hash()));
    expect(await lookForUpdate()).toBe('installed');

    await expect(page.getByRole('status')).toContainText('A new version is ready');
    await expect(viewer.button('Update now')).toHaveCount(0);
    await viewer.menu('Open', 'Close all');
    await expect(page).toHaveTitle('Tomolens');
    await viewer.button('Update now').click();
    await expect(page).toHaveTitle('New');
    await expect.poll(() => page.evaluate(async () => (await caches.keys()).length)).toBe(1);
  });
});

test('files that the system hands to the app open', async ({ unloaded: viewer, page }) => {
  await page.addInitScript((bytes) => {
    const files = [{ getFile: async () => new File([new Uint8Array(bytes)], 'one.dcm') }];
    Object.defineProperty(window, 'launchQueue', { value: { setConsumer: (consume) => consume({ files }) } });
  }, [...series(AXIAL)[18].buffer]);
  await viewer.load();
  await expect(viewer.probe()).toHaveText('40 HU');
});

test('the single file does the main job, and saves a page that opens with the work in it', async ({ unloaded: viewer, page, context }, { outputDir }) => {
  needsRelease();
  const asked = [];
  context.on('request', (request) => asked.push(request.url()));
  fs.mkdirSync(outputDir, { recursive: true });
  const alone = path.join(outputDir, 'tomolens.html');
  fs.copyFileSync('dist/tomolens.html', alone);
  viewer.address = pathToFileURL(alone).href;
  await viewer.load();
  const { triangles } = await mainJobOnGeneratedSeries(viewer);

  await viewer.menu('Save', 'Web page…');
  const { name, bytes } = await viewer.download(() => viewer.button('Save', page.getByRole('dialog')).click());
  expect(name).toBe('Series 1.html');
  fs.writeFileSync(path.join(outputDir, 'case.html'), bytes);
  page.on('dialog', (dialog) => dialog.accept());
  viewer.address = pathToFileURL(path.join(outputDir, 'case.html')).href;
  await viewer.load();
  await expect(viewer.probe()).toHaveText('40 HU');
  await expect(page.getByRole('navigation', { name: 'Series' })).toContainText(/Case \d{6}/);
  await viewer.tab('Surface');
  expect((await viewer.download(() => viewer.button('Save as STL').click())).bytes.readUInt32LE(80)).toBe(triangles);
  expect(asked.filter((url) => !/^(blob|data):|\.html$/.test(url))).toEqual([]);
});

test('a host page hands files to the viewer in its frame', async ({ page, address }) => {
  await page.goto(`${address}example/`);
  await page.getByLabel('Files for the viewer').setInputFiles(series(AXIAL));
  await expect(page.getByRole('status')).toHaveText('CT 65 × 49 × 37');
  await expect(page.frameLocator('iframe').getByRole('group', { name: 'Value', exact: true })).toHaveText('40 HU');
});

test('?open= takes files from the own server, and names those that it cannot have', async ({ page }, { outputDir }) => {
  needsRelease();
  const site = copyOfSite(outputDir);
  series(AXIAL).slice(17, 20).forEach(({ buffer }, index) => fs.writeFileSync(path.join(site, `a b+${index}`), buffer));
  const address = await serve(site);
  await page.goto(`${address}?${[0, 1, 2].map((index) => `open=${encodeURIComponent(`a b+${index}`)}`).join('&')}&anonymous`);
  await expect(page.getByRole('article', { name: 'Series 1' })).toContainText('65 × 49 × 3');
  await page.goto(`${address}?open=gone.nii`);
  await expect(page.getByRole('alert')).toContainText('the server answers 404 for gone.nii');
  await page.goto(`${address}?open=${await serve(site)}icon.svg`);
  await expect(page.getByRole('alert')).toContainText("is not on this page's own server");
});

test('the npm package serves a viewer that does the main job', async ({ unloaded: viewer }) => {
  needsRelease();
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'tomolens-'));
  const npm = (cwd, ...words) => execFileSync('npm', [...words, '--loglevel=error'], { cwd, encoding: 'utf8' }).trim();
  // A copy without the script that would build the site again.
  const source = path.join(folder, 'source');
  for (const name of ['src/cli', 'dist', 'LICENSE-MIT', '.gitignore']) fs.cpSync(name, path.join(source, name), { recursive: true });
  fs.writeFileSync(path.join(source, 'package.json'), JSON.stringify({ ...JSON.parse(fs.readFileSync('package.json')), scripts: {} }));
  fs.writeFileSync(path.join(folder, 'package.json'), '{}');
  npm(folder, 'install', '--offline', '--no-audit', path.join(source, npm(source, 'pack')));
  expect(fs.readFileSync(path.join(folder, 'node_modules/tomolens/dist/tomolens.d.ts'), 'utf8')).toContain('interface Tomolens');
  expect(fs.readFileSync(createRequire(`${folder}/`).resolve('tomolens'), 'utf8')).toContain('customElements.define("tomo-lens"');
  const archive = http.createServer(({ url }, response) => response.end(url)).listen(0, '127.0.0.1').unref();
  await once(archive, 'listening');

  const command = spawn(path.join(folder, 'node_modules/.bin/tomolens'), ['--port', '0', '--archive', `http://127.0.0.1:${archive.address().port}/web`]);
  try {
    [viewer.address] = String(await once(command.stdout, 'data')).match(/http:\/\/127\.0\.0\.1:\d+\//);
    expect((await fetch(`${viewer.address}..%2Fpackage.json`)).status).toBe(404);
    expect(await (await fetch(`${viewer.address}dicom-web/studies`)).text()).toBe('/web/studies');
    await viewer.load();
    await mainJobOnGeneratedSeries(viewer);
  } finally {
    command.kill();
    fs.rmSync(folder, { recursive: true });
  }
});
