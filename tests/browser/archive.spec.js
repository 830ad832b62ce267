// With a real Orthanc; and the command that passes requests on to an archive.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { pick } from '../../scripts/lib/browser.js';
import { hasOrthanc, startOrthanc } from '../../scripts/lib/orthanc.js';
import { archiveAddress, passingOnTo } from '../../src/cli/archive.js';
import { serveFolder } from '../../src/cli/server.js';
import { AXIAL, MARKER, file, followUp, series } from './support/dicom.js';
import { SITE, expect, test } from './support/viewer.js';

async function siteFor(archive) {
  const { server, address } = await serveFolder(SITE, 0, {}, passingOnTo(archiveAddress(archive)));
  server.unref();
  return address;
}

test.describe('Orthanc', () => {
  test.skip(!hasOrthanc, 'Orthanc is not installed');
  let orthanc;
  test.beforeAll(async () => {
    orthanc = await startOrthanc({ '/tomolens': SITE });
    const others = Array.from({ length: 30 }, (_, index) => series({ ...AXIAL, size: [2, 2, 1], study: 100 + index, number: 100 + index, name: `O'Neil^${index}`, id: `${index} & co` }));
    await orthanc.add([...Object.values(followUp()), ...others].flat().map(({ buffer }) => buffer));
  });
  test.afterAll(() => orthanc?.stop());

  test('a study is found, compared with the earlier one, and its segments and report are stored and found again', async ({ unloaded: viewer, page }) => {
    viewer.address = await siteFor(`${orthanc.address}dicom-web`);
    await viewer.load();
    await viewer.button('Open from the archive').click();
    const studies = page.getByRole('region', { name: 'Studies' }).getByRole('listitem');
    await expect(studies).toHaveCount(25);
    await viewer.button('Next page').click();
    await expect(studies).toHaveCount(7);
    await page.getByLabel('Patient ID').pressSequentially('2 & co\n');
    await expect(studies).toHaveText([/O'Neil, 2/]);
    await page.getByLabel('Patient ID').clear();
    await page.getByLabel('Name', { exact: true }).pressSequentially('archive, ada\n');
    await expect(studies).toHaveCount(2);
    await studies.first().getByRole('button', { expanded: false }).click();
    await expect(studies.first()).toContainText(/No\. 12 · CT · Chest37 files.*Other studies of this patient2024-01-10/);
    await viewer.button('Open Archive, Ada · 2025-06-15').click();
    await expect(page.getByRole('article')).toHaveText(/65 × 49 × 37/);
    await expect(viewer.view('Axial')).toContainText('2025-06-15');

    await page.evaluate(async (seed) => {
      const [{ volume }] = await window.tomolens.views();
      await window.tomolens.growRegion({ volume, seed, range: [500, 2000] });
    }, MARKER.center);
    for (const what of ['Segments', 'Report']) {
      await viewer.menu('Save', `${what} into the archive…`);
      await expect(page.getByRole('dialog')).toContainText('into the study “Archive, Ada · A-1 · 2025-06-15”');
      await viewer.button('Store it').click();
      await viewer.settled();
    }
    const waiting = page.getByRole('region', { name: 'In the archive' });
    await waiting.getByRole('button', { name: 'Compare with 2024-01-10' }).click();
    await expect(viewer.view('Axial')).toHaveText([/2024-01-10/, /2025-06-15/]);

    const [stored] = await page.evaluate(() => window.tomolens.segments());
    page.on('dialog', (dialog) => dialog.accept());
    await page.goto(`${viewer.address}?StudyInstanceUIDs=2.25.12`);
    await waiting.getByRole('button', { name: /^SEG/ }).click();
    await expect.poll(() => page.evaluate(async () => (await window.tomolens.segments())[0]?.voxels)).toBe(stored.voxels);
    await waiting.getByRole('button', { name: /^SR/ }).click();
    await expect(waiting.getByRole('button')).toHaveText([/Thick/, /Compare/]);
  });

  test('it serves the viewer itself, and gives the voxels of the files in each encoding, also by frames', async ({ unloaded: viewer, page }, { outputDir }) => {
    viewer.address = `${orthanc.address}tomolens/index.html?archive=/dicom-web&study=2.25.12&series=2.25.2.13`;
    await viewer.load();
    await expect(page.getByRole('article', { name: 'Thick' })).toBeVisible();
    expect(await page.evaluate(() => window.tomolens.run('open-archive').catch(({ code }) => code))).toBe('unavailable');
    const sum = (how, request) => page.evaluate(async ([how, request]) => {
      await window.tomolens.close();
      const { volumes, problems } = await window.tomolens[how](request ?? window.picked, { show: false });
      return [problems, volumes[0].size, (await window.tomolens.voxels(volumes[0].id)).reduce((sum, value, index) => sum + value * (index % 1009))];
    }, [how, request]);
    fs.mkdirSync(outputDir, { recursive: true });
    const [plain, packed] = ['plain', 'packed'].map((name) => path.join(outputDir, name));
    for (const [index, packer] of ['cp', 'dcmcjpls', 'dcmcrle'].entries()) {
      const files = series({ ...AXIAL, size: [33, 31, 4], study: 20 + index, number: 20 + index }).map(({ name, buffer }) => {
        fs.writeFileSync(plain, buffer);
        execFileSync(packer, [plain, packed], { stdio: 'ignore' });
        return file(name, fs.readFileSync(packed));
      });
      await orthanc.add(files.map(({ buffer }) => buffer));
      await pick(page, files);
      const [dropped, request] = [await sum('open'), { archive: '/dicom-web', study: `2.25.${20 + index}`, show: false }];
      expect(await sum('openStudy', request)).toEqual(dropped);
      // As a static site answers.
      await page.route(`**/series/2.25.2.${20 + index}`, (route) => route.fulfill({ json: [] }));
      expect(await sum('openStudy', request)).toEqual(dropped);
    }
    const foreign = { archive: await siteFor(orthanc.address), study: '2.25.12' };
    expect(await page.evaluate((request) => window.tomolens.openStudy(request).catch(({ code }) => code), foreign)).toBe('invalid-request');
  });
});

test('the command passes on nothing but DICOMweb, from the viewer alone, to that one archive', async () => {
  const heard = [];
  const archive = http.createServer((request, response) => {
    heard.push([request.url, request.headers.cookie, request.headers.authorization]);
    response.writeHead(request.url.endsWith('/9') ? 302 : 200, { location: '/login', 'set-cookie': 'a=b' }).end();
  }).listen(0, '127.0.0.1').unref();
  await once(archive, 'listening');
  const site = new URL(await siteFor(`http://127.0.0.1:${archive.address().port}/pacs/web/`));
  const ask = async (path, headers = {}, method = 'GET') => {
    const [response] = await once(http.request(site, { path, headers, method }).end(), 'response');
    return [response.resume().statusCode, response.headers.location ?? response.headers['set-cookie']];
  };
  expect(await ask('/dicom-web/studies?PatientID=%2F', { cookie: 'c=d', authorization: 'Bearer t', origin: site.origin })).toEqual([200, undefined]);
  expect(await ask('/dicom-web/studies/9')).toEqual([421, undefined]);
  for (const path of ['/dicom-web/../system', '/dicom-web/studies/../../x', '/dicom-web/studies/%2e%2e/x', '/dicom-web/servers', '/dicom-web//studies']) {
    expect(await ask(path)).toEqual([404, undefined]);
  }
  for (const headers of [{ host: `other.test:${site.port}` }, { origin: 'http://other.test' }, { origin: 'null' }, { 'sec-fetch-site': 'cross-site' }]) {
    expect(await ask('/dicom-web/studies', headers)).toEqual([403, undefined]);
  }
  expect(await ask('/dicom-web/studies/1', {}, 'DELETE')).toEqual([405, undefined]);
  expect(heard).toEqual([['/pacs/web/studies?PatientID=%2F', undefined, 'Bearer t'], ['/pacs/web/studies/9', undefined, undefined]]);
});
