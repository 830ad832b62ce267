// Keep my work in this browser, on the real IndexedDB and its locks.
import { AXIAL, series } from './support/dicom.js';
import { Viewer, expect, test } from './support/viewer.js';
import { unzipped } from './support/zip.js';

const stored = (page) => page.evaluate(async () => {
  if ((await indexedDB.databases()).length === 0) return {};
  const result = (request) => new Promise((resolve) => (request.onsuccess = () => resolve(request.result)));
  const files = (await result(indexedDB.open('tomolens'))).transaction('files').objectStore('files');
  const [names, entries] = await Promise.all([files.getAllKeys(), files.getAll()].map(result));
  const bytes = await Promise.all(entries.map(async ({ blob }) => [...new Uint8Array(await blob.arrayBuffer())]));
  return Object.fromEntries(names.map((name, index) => [name.split('/')[2], bytes[index]]));
});
const storedNames = async (page) => Object.keys(await stored(page));
const keptText = async (page) => unzipped(Buffer.from((await stored(page))['work.tomolens'])).join('');

async function switchKeeping(viewer) {
  await viewer.button('Privacy').click();
  await viewer.page.getByRole('menuitemcheckbox', { name: 'Keep my work in this browser' }).click();
}

test('work outlasts its tab once the user asks for that, and is offered only then', async ({ viewer, page, context, address }) => {
  await viewer.open(series(AXIAL));
  await viewer.menu('Save', 'Report…');
  await page.getByLabel('Findings').pressSequentially('A ball');
  expect(await storedNames(page)).toEqual([]);
  await viewer.button('Close').click();
  await switchKeeping(viewer);
  await expect.poll(() => storedNames(page)).toEqual(['images.tomolens', 'work.tomolens']);

  await viewer.tab('Measure');
  await page.keyboard.press('d');
  await viewer.drag(await viewer.at(viewer.view('Axial')), [40, 30]);
  const name = (within) => within.getByRole('textbox', { name: 'Name of the measurement' });
  await name(page).click();
  await page.keyboard.press('Control+a');
  await page.keyboard.type('Wrong');
  await page.keyboard.press('Escape');
  await expect(name(page)).toHaveValue('Distance 1');
  await name(page).selectText();
  await page.keyboard.type('Left rib');
  await expect.poll(() => keptText(page)).toContain('Left rib');

  const second = new Viewer(await context.newPage(), address);
  const offer = second.page.getByRole('status', { name: 'Kept work' });
  await second.load();
  await second.settled();
  await expect(offer).toHaveCount(0);
  await page.close();
  await second.load();
  await expect(offer).toContainText('with its images: 1 measurement, 1 report');
  await second.button('Restore').click();
  await expect(second.view('Axial')).toContainText('Test body');
  await second.settled();
  await second.tab('Measure');
  await expect(name(second.page)).toHaveValue('Left rib');
  await second.menu('Save', 'Report…');
  await expect(second.page.getByLabel('Findings')).toHaveValue('A ball');
  await second.button('Close').click();

  await switchKeeping(second);
  await expect.poll(() => storedNames(second.page)).toEqual([]);
});
