// Reformats, layouts, fusion, alignment, difference, the workspace file and the report, through the real controls.
import fs from 'node:fs';
import { AXIAL, MARKER, ball, body, file, series } from './support/dicom.js';
import { Picture, expect, expectNear, test } from './support/viewer.js';

const before = series({ ...AXIAL, description: 'Before' });
const isBone = (red, green, blue) => Math.min(red, green, blue) > 245;

async function layout(viewer, name) {
  await viewer.button('Layout').click();
  await viewer.page.getByRole('menuitemradio', { name }).click();
}

async function viewMenu(viewer, view, name) {
  await viewer.button('View menu', viewer.view(view)).click();
  await viewer.page.getByRole('menuitem', { name }).click();
}

test.use({ viewport: { width: 1024, height: 640 } });

test('a slab reaches what the plane misses, and the arms turn the other planes', async ({ viewer, page }) => {
  await viewer.open(before);
  await viewer.tab('Slices');
  expect((await viewer.picture('Axial')).blob(isBone).share).toBeLessThan(0.002);
  await viewer.type('Slab', 30);
  const slab = (await viewer.picture('Axial')).blob(isBone);
  expect(slab.share).toBeGreaterThan(0.02);
  await expect(viewer.view('Axial')).toContainText('MIP 30 mm');
  await viewer.type('Slab', 0);

  // The coronal plane, turned about the crosshair to point at the marker, passes through it.
  const straight = (await viewer.picture('Coronal')).blob(isBone).share;
  const { x, y, width, height } = await viewer.view('Axial').boundingBox();
  const reach = 0.36 * Math.min(width, height);
  const angle = Math.atan2(MARKER.center[1], MARKER.center[0]);
  await viewer.drag([x + width / 2 + reach, y + height / 2], [reach * (Math.cos(angle) - 1), reach * Math.sin(angle)]);
  expectNear(Number((await viewer.view('Coronal').innerText()).match(/Oblique ([\d.]+)°/)[1]), 29.7, 1);
  expect((await viewer.picture('Coronal')).blob(isBone).share).toBeGreaterThan(2 * straight);
  await viewer.button('Straighten').click();
  await expect(viewer.view('Coronal')).not.toContainText('Oblique');

  await viewer.button('Layout').click();
  await viewer.button('3 × 2').click();
  await expect(viewer.view('Axial')).toContainText(['19 / 37', '20 / 37', '21 / 37', '22 / 37', '23 / 37', '24 / 37']);
  await page.keyboard.press('k');
  await expect(viewer.view('Axial').first()).not.toContainText('19 / 37');
});

test('a shifted study is fused, aligned, subtracted and saved without its images', async ({ viewer, page }) => {
  const shift = [3, -2.5, 0];
  const lesion = ball([-12, 8, 0], 5);
  const valueAt = (point) => {
    const place = point.map((mm, axis) => mm - shift[axis]);
    return body(place) + lesion(place) / 5;
  };
  const after = series({ ...AXIAL, valueAt, number: 2, description: 'After' });
  await viewer.open([...before, ...after]);
  await viewer.tab('Compare');
  await expect(page.getByRole('alert')).toContainText('do not share a frame of reference');
  await viewer.button('Fuse').click();
  await expect(viewer.view('Axial')).toContainText('Not aligned');
  await viewer.button('Align automatically').click();
  await expect(viewer.view('Axial')).not.toContainText('Not aligned');
  const found = await Promise.all(['Left', 'Posterior', 'Superior'].map((name) => viewer.field(name).inputValue()));
  expectNear(found.map(Number), [-3, 2.5, 0], 0.7);
  for (const [name, value] of Object.entries({ Left: -3, Posterior: 2.5, Superior: 0, Pitch: 0, Roll: 0, Yaw: 0 })) {
    await viewer.type(name, value);
  }

  await viewer.button('Difference').click();
  await viewer.choose('From', 'After');
  await viewer.choose('Take away', 'Before');
  await viewer.button('Subtract').click();
  await expect(viewer.view('Axial')).toContainText('After − Before');
  const enhanced = (await viewer.picture('Axial')).blob(isBone);
  expect(enhanced.center[0]).toBeLessThan(0.45);
  expect(enhanced.center[1]).toBeGreaterThan(0.55);

  await layout(viewer, 'Before and after');
  const saved = await viewer.download(() => viewer.menu('Save', 'Workspace'));
  await viewer.settled();
  const stage = () => page.locator('.stage').innerText();
  const texts = await stage();

  await viewer.load();
  await viewer.open([file(saved.name, saved.bytes)]);
  const waiting = page.getByRole('alert', { name: 'Waiting workspace' });
  await expect(waiting.getByRole('listitem')).toHaveText(['CT Before (65 × 49 × 37)', 'CT After (65 × 49 × 37)']);
  await viewer.open(after);
  await expect(waiting.getByRole('listitem')).toHaveText(['CT Before (65 × 49 × 37)']);
  await viewer.open(before);
  await expect(waiting).toBeHidden();
  await expect(page.getByRole('article', { name: 'After − Before' })).toBeVisible();
  expect(await stage()).toBe(texts);
});

test('a report holds its text and views, is asked about, and comes back with the images', async ({ viewer, page }) => {
  await viewer.open(before);
  const capture = await viewer.download(() => viewMenu(viewer, 'Axial', 'Save into the study'));
  expect(capture.bytes.includes('1.2.840.10008.5.1.4.1.1.7') && capture.bytes.includes('Test^Patient')).toBe(true);
  const png = new Picture((await viewer.download(() => viewMenu(viewer, 'Axial', 'Save as a picture'))).bytes);
  expect(png.height).toBeGreaterThanOrEqual(600);
  expectNear(png.rgb([0.4, 0.6]), (await viewer.picture('Axial')).rgb([0.4, 0.6]), 1);
  expect(png.blob((red, green) => red > green + 60).share, 'the name of the view, in red').toBeGreaterThan(0);
  // A picture would draw the cube's far sides over the near one.
  const faces = viewer.view('3D').locator('.face:visible');
  await expect(faces).toHaveText(['A']);
  await viewer.view('3D').hover();
  await viewer.button('Left view').click();
  await expect(faces).toHaveText(['L']);

  await viewMenu(viewer, 'Coronal', 'Add to the report');
  await viewer.settled();
  await viewer.menu('Save', 'Report…');
  await page.getByRole('textbox', { name: 'Findings' }).fill('<b>One</b> ball.\nNothing else.');
  await page.getByRole('textbox', { name: 'Caption' }).fill('From the front');
  await viewer.button('Close').click();
  await viewer.menu('Open', 'Close all');
  await viewer.button('Cancel', page.getByRole('dialog', { name: 'Unsaved work' })).click();

  const saved = await viewer.download(() => viewer.menu('Save', 'Workspace with images'));
  await viewer.menu('Open', 'Close all');
  await viewer.open([file('cut.tomolens', saved.bytes.subarray(0, -40))]);
  await expect(page.getByRole('alert')).toContainText('cut.tomolens');
  await viewer.open([file(saved.name, saved.bytes)]);
  await viewer.menu('Save', 'Report…');
  await page.emulateMedia({ media: 'print' });
  await expect(viewer.view('Axial')).toBeHidden();
  await expect(page.getByRole('article')).toContainText(/Test.*Patient.*<b>One<\/b> ball\.\s*Nothing else\..*From the front/s);
  await expect(page.getByRole('img', { name: 'From the front' })).toHaveJSProperty('naturalWidth', Math.round((90 / 25.4) * 216));
});

test('the first released workspace opens in the page', async ({ viewer, page }) => {
  await viewer.open([file('old.tomolens', fs.readFileSync('tests/document/fixtures/version-1.tomolens'))]);
  await expect(page.getByRole('navigation', { name: 'Series' }).getByRole('article')).toHaveCount(3);
  await expect(page.getByRole('alert').filter({ hasText: 'could not be opened' })).toHaveCount(0);
});
