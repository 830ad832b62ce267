// Keep my work in this browser, on the real IndexedDB and its locks.
import { AXIAL, series } from './support/dicom.js';
import { Viewer, expect, test } from './support/viewer.js';

const storedNames = (page) => page.evaluate(async () => {
  if ((await indexedDB.databases()).length === 0) return [];
  const result = (request) => new Promise((resolve) => (request.onsuccess = () => resolve(request.result)));
  const database = await result(indexedDB.open('tomolens'));
  return (await result(database.transaction('files').objectStore('files').getAllKeys())).map((name) => name.split('/')[2]);
});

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

  const second = new Viewer(await context.newPage(), address);
  const offer = second.page.getByRole('status', { name: 'Kept work' });
  await second.load();
  await second.settled();
  await expect(offer).toHaveCount(0);
  await page.close();
  await second.load();
  await expect(offer).toContainText('with its images: 1 report');
  await second.button('Restore').click();
  await expect(second.view('Axial')).toContainText('Test body');
  await second.settled();
  await second.menu('Save', 'Report…');
  await expect(second.page.getByLabel('Findings')).toHaveValue('A ball');
  await second.button('Close').click();

  await switchKeeping(second);
  await expect.poll(() => storedNames(second.page)).toEqual([]);
});
