// Measure in slices and in 3D, keep the work, and find it again.
import { AXIAL, MARKER, file, series } from './support/dicom.js';
import { axialPixels, dragBetween, figures } from './support/marks.js';
import { expect, expectNear, test } from './support/viewer.js';

/** Shows the axial slice through the ball of bone. */
async function openAtMarker(viewer) {
  await viewer.open(series(AXIAL));
  await viewer.slider('Axial slice').fill('14');
  await viewer.tab('Measure');
}

async function csv(viewer) {
  const { bytes } = await viewer.download(() => viewer.menu('Save', 'Measurements'));
  const [names, ...rows] = bytes.toString().trim().split('\r\n').map((line) => line.split(','));
  return rows.map((cells) => Object.fromEntries(names.map((name, index) => [name, cells[index]])));
}

test('a distance is drawn in a slice, dragged in 3D, undone, saved and opened again', async ({ viewer }) => {
  const { page } = viewer;
  await openAtMarker(viewer);
  const at = await axialPixels(viewer);
  await viewer.button('Distance').click();
  await dragBetween(viewer, at(-20, 5), at(-8, 14));
  const drawn = await figures(viewer);
  expectNear(parseFloat(drawn.Length), 15, 0.1);
  await expect(viewer.view('3D')).toContainText(drawn.Length);

  await page.keyboard.press('Escape');
  const ball = await viewer.at(viewer.view('3D'), (await viewer.picture('3D')).blob().center);
  await dragBetween(viewer, await viewer.at(viewer.view('3D').locator('.pin').last()), ball);
  const dragged = await figures(viewer);
  const [{ X, Y, Z }] = await csv(viewer);
  const end = [2 * X + 20, 2 * Y - 5, 2 * Z - 10];
  expectNear(Math.hypot(...end.map((part, axis) => part - MARKER.center[axis])), MARKER.radius + 1, 1.2);
  expect(end[1], 'it sticks to the side that faces the viewer').toBeLessThan(-15);

  await viewer.undo();
  expect(await figures(viewer)).toEqual(drawn);
  await viewer.button('Redo').click();
  expect(await figures(viewer)).toEqual(dragged);

  await viewer.button('Sphere').click();
  await dragBetween(viewer, at(14, -8), at(19, -8));
  await page.getByRole('textbox', { name: 'Name of the measurement' }).last().fill('=1+1');
  await page.keyboard.press('Enter');
  const shown = async () => ({
    rows: await csv(viewer),
    marks: await page.locator('.mark .line').evaluateAll((paths) => paths.map((path) => path.getAttribute('d'))),
  });
  const [before, slice, space] = [await shown(), await viewer.picture('Axial'), await viewer.picture('3D')];
  expect(before.rows[1]).toMatchObject({ Name: "'=1+1", Mean: '1000', Deviation: '0', 'Value unit': 'HU' });

  const saved = await viewer.download(() => viewer.menu('Save', 'Workspace with images'));
  await viewer.load();
  await viewer.open([file(saved.name, saved.bytes)]);
  expect(await shown()).toEqual(before);
  expect((await viewer.picture('Axial')).difference(slice)).toBe(0);
  expect((await viewer.picture('3D')).difference(space)).toBeLessThan(0.1);
});

test('each tool gives its known figure, and the list hides, jumps and deletes', async ({ viewer }) => {
  const { page } = viewer;
  await openAtMarker(viewer);
  await viewer.button('Maximise', viewer.view('Axial')).click();
  const at = await axialPixels(viewer);
  const click = async (tool, ...points) => {
    await viewer.button(tool).click();
    for (const point of points) await page.mouse.click(...at(...point));
  };
  await click('Angle', [-5, 20], [-20, 20], [-10, 10]);
  expectNear(parseFloat((await figures(viewer)).Angle), 45, 0.1);

  await click('Polyline', [-24, -8], [24, -8]);
  await page.mouse.dblclick(...at(24, 2));
  expectNear(parseFloat((await figures(viewer)).Length), 58, 0.15);
  await expect(page.getByRole('img', { name: 'Profile' })).toContainText('1000 HU');

  await click('Rectangle', [-15.5, -20.6], [-5.5, -10.6]);
  expect(await figures(viewer)).toMatchObject({ Area: expect.stringMatching(/^(1\.00 cm²|99\.\d mm²|100\.0 mm²)$/), Mean: '40 HU', Voxels: '80' });

  await click('Arrow', [5, 5], [15, 15]);
  await expect(page.getByRole('textbox', { name: 'Name of the measurement' }).last()).toBeFocused();
  await page.keyboard.type('Callus\n');
  await expect(viewer.view('Axial').getByText('Callus', { exact: true })).toBeVisible();

  await click('Probe', [14, -3]);
  expect(await figures(viewer)).toEqual({ Value: '1000 HU' });
  const row = viewer.probe('Probe 1');
  await viewer.slider('Axial slice').fill('30');
  await expect(viewer.view('Axial').locator('.mark')).toHaveCount(0);
  await viewer.button('Jump to the measurement', row).click();
  await expect(viewer.view('Axial').locator('.mark')).toHaveCount(5);
  await viewer.button('Hide the measurement', row).click();
  await expect(viewer.view('Axial').locator('.mark')).toHaveCount(4);
  await page.keyboard.press('Delete');
  await expect(row).toHaveCount(0);
  await viewer.undo();
  await expect(row).toHaveCount(1);
});
