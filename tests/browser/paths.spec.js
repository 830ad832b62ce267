// Follow a narrowed vessel with two clicks, and read it.
import { AXIAL, series } from './support/dicom.js';
import { axialPixels, dragBetween, figures } from './support/marks.js';
import { expect, expectNear, test } from './support/viewer.js';

/** From side to side, 10 mm wide and 5 mm at x = 8. A bone lies above it on the patient's left. */
function vessel([x, y, z]) {
  const radius = 5 - 2.5 * Math.exp(-(((x - 8) / 5) ** 2));
  return Math.hypot(x - 18, y, z - 11) < 3 ? 1500 : 40 + 300 / (1 + Math.exp((Math.hypot(y, z) - radius) / 0.4));
}

test('two clicks straighten a vessel, whose stenosis is corrected, measured and reported', async ({ viewer, page }) => {
  await viewer.open(series({ ...AXIAL, size: [65, 33, 37], steps: [[1, 0, 0], [0, 1, 0], [0, 0, 1]], valueAt: vessel }));
  await viewer.tab('Path');
  await viewer.button('Follow a vessel or an airway').click();
  const at = await axialPixels(viewer);
  for (const x of [25, -25]) await page.mouse.click(...at(x, 2));
  await viewer.button('Narrowest').click();
  const found = await figures(viewer);
  expectNear([found.Length, found.Narrowest].map(parseFloat), [50, 5], 0.4);
  expectNear(parseFloat(found.Stenosis), 50, 4);
  const [across, down] = (await viewer.picture('Straightened')).blob((grey) => grey > 250).center;
  expect(across > 0.7 && down < 0.4, 'the bone is at the upper right').toBe(true);

  const handle = await viewer.at(viewer.view('Cross-section').locator('.pin').first());
  await viewer.drag(handle, [-12, 0]);
  await expect(viewer.view('Cross-section')).toContainText('corrected');
  expect(parseFloat((await figures(viewer)).Stenosis)).toBeGreaterThan(parseFloat(found.Stenosis));

  await page.keyboard.press('d');
  const curved = viewer.view('Straightened');
  await dragBetween(viewer, await viewer.at(curved, [0.3, 0.4]), await viewer.at(curved, [0.3, 0.6]));
  await expect(curved.locator('[data-layer=Measure] .label')).toHaveText(/^\s*[\d.]+ mm/);
  await page.keyboard.press('Escape');
  await page.evaluate(() => window.tomolens.run('add-view-to-report'));
  await page.evaluate(() => window.tomolens.run('report'));
  await expect(page.getByRole('dialog')).toContainText(/Path 1 is [\d.]+ mm long.*by diameter.*include 1 corrected outline.*Straightened/);
});
