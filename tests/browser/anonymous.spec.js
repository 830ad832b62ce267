// Anonymous mode and blinded reading.
import { gunzipSync } from 'node:zlib';
import { AXIAL, MARKER, file, series } from './support/dicom.js';
import { axialPixels, dragBetween } from './support/marks.js';
import { expect, needsRelease, test } from './support/viewer.js';
import { unzipped } from './support/zip.js';

const PLANTED = { name: 'Quixwell^Zorbina', id: 'PLANT-48151', date: '20190723', institution: 'Vexmoor Clinic', study: 424242424242, description: 'Zorbina left Knorrwood' };
const SECRET = /quixwell|zorbina|plant-48151|2019-?07-?23|vexmoor|424242424242|knorrwood|2\.25\.2\.1\b/i;
const planted = series({ ...AXIAL, ...PLANTED }).map(({ name, buffer }) => file(`Quixwell ${name}`, buffer));

/** A file's text, with that of all that is packed in it. */
function textOf(bytes) {
  const text = bytes.toString('latin1');
  if (text.startsWith('PK')) return unzipped(bytes).map(textOf).join('\n');
  if (text.startsWith('\x1f\x8b')) return textOf(gunzipSync(bytes));
  const carried = [...text.matchAll(/data-name="case.tomolens">([\w+/=]+)</g)].map(([, piece]) => Buffer.from(piece, 'base64'));
  return carried.length ? text.replace(/data-name="[\w.-]+">[\w+/=]+</g, '') + textOf(Buffer.concat(carried)) : text;
}

const pageText = (page) => page.evaluate(() => [document.documentElement.outerHTML, ...[...document.querySelectorAll('input, textarea')].map(({ value }) => value)].join('\n'));

async function setAnonymous(viewer) {
  await viewer.button('Privacy').click();
  await viewer.page.getByRole('menuitemcheckbox', { name: 'Anonymous mode' }).click();
}

test('in anonymous mode the planted patient is nowhere in the page, and in no saved file', async ({ viewer, page }) => {
  needsRelease();
  const plate = file('Quixwell_plate.obj', 'v 0 0 0\nv 30 0 0\nv 0 20 0\nv 0 0 10\nf 1 3 2\nf 1 2 4\nf 2 3 4\nf 3 1 4\n');
  await viewer.open([...planted, plate, file('Knorrwood.dcm', 'damaged')]);
  await page.evaluate((seed) => window.tomolens.growRegion({ volume: 'volume-1', seed, range: [500, 2000] }), MARKER.center);
  const px = await axialPixels(viewer);
  await page.keyboard.press('d');
  await dragBetween(viewer, px(-20, 0), px(10, 5));
  await viewer.menu('Save', 'Report…');
  await viewer.button('Add the current view').click();
  await expect(page.getByRole('dialog').getByRole('figure')).toHaveCount(1);
  await page.getByLabel('Findings').fill('Mrs QUIXWELL (plant-48151) on 23.07.2019: a ball of bone.');
  await viewer.button('Close', page.getByRole('dialog')).click();
  const save = (item) => viewer.download(() => viewer.menu('Save', item));
  expect(await pageText(page)).toMatch(SECRET);
  expect(textOf((await save('Workspace with images')).bytes)).toMatch(SECRET);

  const webPage = async () => {
    await viewer.menu('Save', 'Web page…');
    await expect(page.getByRole('dialog')).toContainText('burned into images stays, and a face');
    await expect(page.getByRole('dialog').getByRole('checkbox', { name: /Mrs QUIXWELL.*Left out/ })).not.toBeChecked();
    return viewer.download(() => viewer.button('Save', page.getByRole('dialog')).click());
  };
  const files = [await webPage()];
  await setAnonymous(viewer);
  await expect(page.getByRole('contentinfo')).toContainText('Anonymous');
  for (const tab of ['Slices', 'Volume', 'Segment', 'Measure', 'Plan', 'Compare', 'Surface']) {
    await viewer.tab(tab);
    await viewer.settled();
    expect(await pageText(page), tab).not.toMatch(SECRET);
  }
  for (const [open, shown] of [[() => page.keyboard.press('t'), 'RescaleIntercept-1024'], [() => viewer.menu('Save', 'Report…'), 'Case ']]) {
    await open();
    await expect(page.getByRole('dialog')).toContainText(shown);
    expect(await pageText(page)).not.toMatch(SECRET);
    await page.keyboard.press('Escape');
  }

  for (const item of ['Workspace', 'Workspace with images']) {
    await viewer.menu('Save', item);
    files.push(await viewer.download(() => viewer.button('Save the anonymous workspace').click()));
  }
  for (const item of ['Surface', 'Segments as DICOM SEG', 'Segments as NIfTI', 'Segments for 3D Slicer', 'Measurements', 'Volume']) files.push(await save(item));
  for (const format of ['obj', 'ply', 'glb', '3mf']) {
    await page.keyboard.press('Control+k');
    await page.keyboard.type(`surfaces as ${format}`);
    files.push(await viewer.download(() => page.keyboard.press('Enter')));
  }
  for (const item of [/PNG/, /DICOM/]) {
    await viewer.button('View menu', viewer.view('Axial')).click();
    files.push(await viewer.download(() => page.getByRole('menuitem').filter({ hasText: item }).click()));
  }
  for (const { name, bytes } of files) expect(`${name}\n${textOf(bytes)}`.match(SECRET)?.[0], name).toBeUndefined();
  expect(textOf(files[0].bytes)).not.toContain('a ball of bone');

  // Typing shows the text, and adds to it. What is ticked then leaves.
  await viewer.menu('Save', 'Report…');
  await page.getByLabel('Findings').click();
  await page.keyboard.press('Control+End');
  await page.keyboard.type(' Small.');
  await expect(page.getByRole('dialog').getByRole('img')).toHaveCount(0);
  await viewer.button('Draw the picture anew').click();
  await expect(page.getByRole('dialog').getByRole('img')).toHaveCount(1);
  await viewer.button('Choose what stays…').click();
  await page.getByRole('checkbox', { name: /Mrs QUIXWELL/ }).check();
  await viewer.button('Done').click();
  await viewer.menu('Save', 'Workspace');
  const ticked = await viewer.download(() => viewer.button('Save the anonymous workspace').click());
  expect(textOf(ticked.bytes)).toContain('Mrs QUIXWELL (plant-48151) on 23.07.2019: a ball of bone. Small.');

  await setAnonymous(viewer);
  await expect(page.getByRole('navigation', { name: 'Series' })).toContainText('Quixwell, Zorbina');

  // The hashes still find the images.
  for (const saved of [files[1], files[4]]) {
    await page.evaluate(() => window.tomolens.close());
    await viewer.open([file(saved.name, saved.bytes), ...planted]);
    expect(await page.evaluate(async () => (await window.tomolens.segments()).length), saved.name).toBe(1);
  }
});

test('a blinded reading shows one case at a time under its code, and saves answers and key apart', async ({ viewer, page }) => {
  const small = { size: [9, 9, 5], steps: AXIAL.steps };
  const names = ['Abernal', 'Brixton', 'Corvath'];
  await viewer.open(names.flatMap((name, index) => series({ ...small, name, study: 10 + index, number: index + 1, valueAt: () => 100 * (index + 1) })));
  await viewer.menu('Privacy', 'Begin a blinded reading');
  const [form, list] = [page.getByRole('region', { name: 'Blinded reading' }), page.getByRole('navigation', { name: 'Series' })];
  const read = [];
  for (const place of [1, 2, 3]) {
    await expect(form).toContainText(`Case ${place} of 3`);
    await expect(list.getByRole('article')).toHaveCount(1);
    await page.mouse.move(0, 0);
    expect(await pageText(page)).not.toMatch(/Abernal|Brixton|Corvath/);
    const [code] = (await list.textContent()).match(/[A-Z]{3}-0\d/);
    read.push({ code, name: names[parseInt(await viewer.probe().textContent()) / 100 - 1] });
    await viewer.button(`${place}`, form.getByRole('group', { name: 'Image quality' })).click();
    await form.getByLabel('Finding').pressSequentially(`=Small dense nodule, ${place}`);
    await viewer.button('5', form.getByRole('group', { name: 'Confidence' })).click();
    if (place < 3) await viewer.button('Next case').click();
  }
  expect(read.map(({ name }) => name).sort()).toEqual(names);
  await viewer.undo();

  const lines = async (start) => (await viewer.download(start)).bytes.toString().trim().split('\r\n').slice(1);
  expect(await lines(() => viewer.button('Save answers').click())).toEqual(read.map(({ code }, at) => `${code},${at + 1},"'=Small dense nodule, ${at + 1}",${at < 2 ? 5 : ''}`));
  await viewer.button('End').click();
  await expect(list.getByRole('article')).toHaveCount(3);
  expect((await lines(() => viewer.menu('Privacy', 'Save the key'))).map((line) => line.split(',').slice(0, 2))).toEqual(read.map(({ code, name }) => [code, name]));
});
