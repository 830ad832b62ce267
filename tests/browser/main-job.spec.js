// Open a CT, page and window it, choose a level, and save its bones.
import path from 'node:path';
import { AXIAL, MARKER, SAGITTAL, series } from './support/dicom.js';
import { mainJob, mainJobOnGeneratedSeries } from './support/main-job.js';
import { expect, expectNear, test } from './support/viewer.js';

const isWhite = (red, green, blue) => Math.min(red, green, blue) > 250;

test('the main job on a generated series', ({ viewer }) => mainJobOnGeneratedSeries(viewer));

test('the main job on a real head', async ({ viewer }) => {
  test.skip(!process.env.TOMOLENS_DATA, 'TOMOLENS_DATA is not set');
  const open = () => viewer.open(path.join(process.env.TOMOLENS_DATA, 'ct-head-vhf'), () => viewer.button('Open folder').click());
  const stl = await mainJob(viewer, { open, slices: 234, firstPage: 117, tissue: [0.54, 0.575], level: 300.5 });
  // What VTK's marching cubes finds.
  expectNear(stl.triangles / 852_590, 1, 0.03);
  expect(stl.volume).toBeGreaterThan(400_000);
});

for (const [stored, grid] of Object.entries({ axially: AXIAL, sagittally: SAGITTAL })) {
  test(`a marker on the patient's left shows there in all four views, stored ${stored}`, async ({ viewer }) => {
    await viewer.open(series(grid));
    const [x, y] = (await viewer.picture('3D')).blob((red, green, blue) => red > 100 && blue > 0.5 * red && green < red).center;
    expect(x).toBeGreaterThan(0.6);
    expect(y).toBeLessThan(0.45);

    // Shift and a double click in 3D take the crosshair to the marker, so that all three slices pass through it.
    await viewer.page.keyboard.down('Shift');
    await viewer.page.mouse.dblclick(...(await viewer.at(viewer.view('3D'), [x, y])));
    await viewer.page.keyboard.up('Shift');
    await expect(viewer.probe('Position')).toHaveText(/^L 1[2-4]\.\d +A 1[67]\.\d +S (8|9|10)\.\d mm$/);
    await viewer.slider('Coronal slice').fill('19');

    const [left, back, up] = MARKER.center;
    for (const [name, offset, letters] of [['Axial', [left, back], 'RLAP'], ['Coronal', [left, -up], 'RLSI'], ['Sagittal', [back, -up], 'APSI']]) {
      const [picture, ruler] = [await viewer.picture(name), viewer.view(name).locator('.ruler')];
      const pxPerMm = (await ruler.boundingBox()).width / parseFloat(await ruler.textContent());
      const [across, down] = picture.blob(isWhite).center;
      expectNear([((across - 0.5) * picture.width) / pxPerMm, ((down - 0.5) * picture.height) / pxPerMm], offset, 0.3);
      await expect(viewer.view(name).locator('.letters')).toHaveText([...letters]);
    }
  });
}

test('views pan, zoom, maximise and reset, and windows come by key, preset and number', async ({ viewer, page }) => {
  await viewer.open(series(AXIAL));
  const axial = viewer.view('Axial');
  const first = (await viewer.picture('Axial')).blob();
  await viewer.drag(await viewer.at(axial, [0.3, 0.3]), [0, 14], 'middle');
  const panned = await viewer.picture('Axial');
  expectNear((panned.blob().center[1] - first.center[1]) * panned.height, 14, 0.5);
  await viewer.drag(await viewer.at(axial, [0.45, 0.45]), [0, 60], 'right');
  expectNear((await viewer.picture('Axial')).blob().share / first.share, Math.exp(-0.8), 0.01);
  await page.keyboard.press('Space');
  expect((await viewer.picture('Axial')).blob()).toEqual(first);

  const volume = await viewer.picture('3D');
  await viewer.drag(await viewer.at(viewer.view('3D'), [0.3, 0.7]), [120, 0]);
  expect((await viewer.picture('3D')).difference(volume)).toBeGreaterThan(1);
  await page.keyboard.press('Space');
  expect((await viewer.picture('3D')).difference(volume)).toBeLessThan(0.3);

  await page.keyboard.press('2');
  await expect(axial).toContainText('W 1500  L -600');
  await viewer.menu('Window', 'From the file');
  await expect(axial).toContainText('W 500  L 50');
  await viewer.tab('Slices');
  await viewer.type('Level', 140);
  expectNear((await viewer.picture('Axial')).rgb([0.35, 0.62])[0], 77, 1);
  await viewer.choose('Colours', 'Hot');
  expectNear((await viewer.picture('Axial')).rgb([0.35, 0.62]), [230, 0, 0], 1);
  await viewer.check('Colour bar');
  await expect(axial.getByRole('img')).toHaveAccessibleName('Colour bar from -110 to 390');

  await page.mouse.dblclick(...(await viewer.at(axial, [0.3, 0.3])));
  await expect(viewer.view('3D')).toHaveCount(0);
  await viewer.button('Layout').click();
  await page.getByRole('menuitemradio', { name: 'Four views' }).click();
  await expect(viewer.view('3D')).toBeVisible();
});

test('the demo opens, and says that it is synthetic', async ({ viewer }) => {
  await viewer.button('Try a demo').click();
  await expect(viewer.view('3D')).toContainText('Synthetic');
  expect((await viewer.picture('3D')).blob().share).toBeGreaterThan(0.1);
});
