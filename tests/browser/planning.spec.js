// Plan a needle into a ball, and a cut that removes it.
import { pick } from '../../scripts/lib/browser.js';
import { AXIAL, MARKER, series } from './support/dicom.js';
import { axialPixels, dragBetween, figures } from './support/marks.js';
import { expect, expectNear, test } from './support/viewer.js';

test('a needle covers half a lesion, and a cut removes it with a margin', async ({ viewer }) => {
  const { page } = viewer;
  await pick(page, series(AXIAL));
  const [body, ball] = await page.evaluate(async (seed) => {
    const [{ id: volume }] = (await window.tomolens.open(window.picked)).volumes;
    for (const least of [0, 501]) await window.tomolens.growRegion({ volume, seed, range: [least, 1000] });
    return window.tomolens.segments();
  }, MARKER.center);
  await viewer.slider('Axial slice').fill('14');
  await viewer.tab('Plan');
  await viewer.button('Maximise', viewer.view('Axial')).click();
  const at = await axialPixels(viewer);

  await viewer.button('New needle').click();
  await dragBetween(viewer, at(14, -8), at(-10, 10));
  await viewer.type('Zone length', 16);
  await viewer.type('Zone width', Math.sqrt((3000 * ball.volumeMl) / Math.PI / 16));
  const needle = await figures(viewer);
  expectNear(parseFloat(needle.Length), 30, 0.1);
  expectNear(parseFloat(needle['Lesion covered']), 50, 0.5);
  expect(needle).toMatchObject({ 'From the front': '126.9° to the right', 'Out of axial': '0.0°' });
  await expect(page.getByRole('list', { name: 'Segments on the way' }).getByRole('listitem')).toContainText([/depths from the entry/, body.name, ball.name]);

  await viewer.button('Hide the plan').click();

  await viewer.button('New resection').click();
  await viewer.choose('Margin to', ball.name);
  for (const slice of ['24', '14']) {
    await viewer.slider('Axial slice').fill(slice);
    await dragBetween(viewer, at(2.5, -15), at(2.5, 15));
  }
  const cut = await figures(viewer);
  // The cap of an ellipsoid, from 2.5 mm beyond its middle.
  expectNear(parseFloat(cut.Removed), body.volumeMl * (0.5 - (0.75 * 2.5) / 31), 0.3);
  expectNear(parseFloat(cut.Removed) + parseFloat(cut.Remaining), body.volumeMl, 0.11);
  expect(cut['Least margin']).toBe('3.0 mm; it is removed');

  await viewer.button('Swap sides').click();
  expect(await figures(viewer)).toMatchObject({ Removed: cut.Remaining, Remaining: cut.Removed });
  await expect(viewer.button('Swap sides')).toHaveAttribute('aria-pressed', 'true');
  await viewer.undo();
  expect(await figures(viewer)).toEqual(cut);

  await viewer.button('Remaining').click();
  await viewer.button('Restore').click();
  const remaining = (await viewer.picture('3D')).blob((red, green) => green > red + 30);
  expect(remaining.center[0], "the patient's right is left").toBeLessThan(0.45);

  await viewer.button('Show the plan').click();
  await viewer.button('View along it').click();
  await expect(viewer.view('Axial')).toContainText('Needle 1');
  const pins = viewer.view('3D').locator('.pin');
  expectNear(await viewer.at(pins.first()), await viewer.at(pins.last()), 0.1);
});
