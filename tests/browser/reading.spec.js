// From two studies to a report, a figure and a talk.
import { AXIAL, MARKER, ball, body, series } from './support/dicom.js';
import { axialPixels, dragBetween, figures } from './support/marks.js';
import { Picture, expect, expectNear, test } from './support/viewer.js';

const apart = (a, b) => a.x >= b.x + b.width || b.x >= a.x + a.width || a.y >= b.y + b.height || b.y >= a.y + a.height;

async function dragLesion(viewer) {
  await viewer.open(series({ ...AXIAL, id: 'P1', date: '20240110' }));
  await viewer.slider('Axial slice').fill('14');
  const at = await axialPixels(viewer);
  await viewer.page.mouse.move(...at(4, -8));
  await viewer.page.keyboard.press('x');
  await dragBetween(viewer, at(4, -8), at(22, -7));
  await expect(viewer.view('Axial')).toContainText(/Lesion 1.*mean/);
  await viewer.page.keyboard.press('Escape');
}

test('a lesion from one drag is found in the later study, and the report says how it changed', async ({ viewer }) => {
  const { page } = viewer;
  await dragLesion(viewer);
  expectNear(parseFloat((await figures(viewer))['Long axis']), 2 * MARKER.radius, 1.25);
  const smaller = (point) => (body(point) < 0 ? -1000 : Math.max(40, ball(MARKER.center, 5)(point)));
  await viewer.open(series({ ...AXIAL, id: 'P1', date: '20250615', study: 2, number: 2, valueAt: smaller }));
  await viewer.button('Compare with the earlier study').click();
  await expect(viewer.view('Axial')).toHaveCount(2);
  await viewer.settled();
  await viewer.view('Axial').first().click({ position: { x: 60, y: 150 } });
  await viewer.tab('Measure');
  await page.getByRole('button', { name: /^Find it in 2025-06-15/ }).click();
  await expect(viewer.view('Axial').last()).toContainText(/% from 1[789][.\d]* mm/);
  await viewer.button('Report…').click();
  const report = page.getByRole('dialog', { name: 'Report' });
  await expect(report).toContainText(/Lesion 1 shrank from 1[789][.\d]* to (9|1[01])[.\d]* mm/);
  await expect(report).toContainText('Partial response');
  const { bytes } = await viewer.download(() => viewer.button('Save as DICOM').click());
  expect(bytes.toString('latin1')).toContain('Imaging Measurement Report');
});

test('a label stands clear of its lesion and the side letters, and is dragged onto a leader line', async ({ viewer }) => {
  await dragLesion(viewer);
  await viewer.settled();
  const view = viewer.view('Axial');
  const label = view.locator('.label rect');
  const before = await label.boundingBox();
  for (const other of await view.locator('.letters, .mark .line').all()) expect(apart(before, await other.boundingBox())).toBe(true);
  const leader = await view.locator('.leader').boundingBox();
  await viewer.drag(await viewer.at(label), [0, 40]);
  await expect.poll(async () => Math.abs((await label.boundingBox()).y - before.y - 40)).toBeLessThan(2);
  expect((await view.locator('.leader').boundingBox()).height).toBeGreaterThan(leader.height + 20);
  await viewer.undo();
  await expect.poll(() => label.boundingBox()).toEqual(before);
});

test('a figure has the annotations that are ticked, and a talk steps through bookmarks', async ({ viewer }) => {
  const { page } = viewer;
  await dragLesion(viewer);
  const figure = async (...ticks) => {
    await viewer.menu('Save', 'Figure for a paper…');
    await viewer.type('Resolution', 100);
    for (const tick of ticks) await viewer.check(tick);
    return new Picture((await viewer.download(() => viewer.button('Save as PNG').click())).bytes);
  };
  const colored = (picture) => picture.blob((red, _, blue) => red > blue + 60).share;
  const full = await figure();
  expect([full.width, full.rgb([0, 0]), colored(full) > 0.005]).toEqual([335, [255, 255, 255], true]);
  expect(colored(await figure('Measurements', 'Segments in slices'))).toBe(0);

  await viewer.menu('Layout', 'Add a bookmark');
  await viewer.menu('Layout', 'Two views');
  await viewer.menu('Layout', 'Add a bookmark');
  await viewer.button('Step through them as a talk').click();
  await expect(viewer.view('Coronal')).toBeVisible();
  await page.keyboard.press('PageDown');
  await expect(viewer.view('Coronal')).toBeHidden();
  await expect(page.getByRole('group', { name: 'Talk' })).toContainText('2 / 2');
});
