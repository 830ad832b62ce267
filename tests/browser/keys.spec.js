// Keys go where the user means, and a phone has room for the job.
import { AXIAL, series } from './support/dicom.js';
import { expect, test } from './support/viewer.js';

const SMALL = { size: [17, 17, 61], steps: AXIAL.steps };

test('Ctrl+S saves from a field and from the report, and Escape works from a field and a menu', async ({ viewer, page }) => {
  await viewer.open(series(SMALL));
  await viewer.menu('Save', 'Report…');
  await page.getByLabel('Findings').pressSequentially('Small dense nodule');
  expect((await viewer.download(() => page.keyboard.press('Control+s'))).name).toMatch(/\.tomolens$/);
  await page.keyboard.type(', 12 mm');
  await expect(page.getByLabel('Findings')).toHaveValue('Small dense nodule, 12 mm');
  await page.keyboard.press('Escape');
  await viewer.undo();
  await expect(viewer.button('Undo')).toBeDisabled();

  await page.keyboard.press('g');
  await viewer.field('From').click();
  expect((await viewer.download(() => page.keyboard.press('Control+s'))).name).toMatch(/\.tomolens$/);
  await viewer.field('From').click();
  await page.keyboard.press('Escape');
  await expect(viewer.field('From')).toBeHidden();

  await viewer.button('Help').click();
  for (let press = 0; press < 6; press++) await page.keyboard.press('Tab');
  await page.keyboard.press('Escape');
  await expect(page.getByRole('menu')).toHaveCount(0);
});

test('Escape in a number field puts the old value back', async ({ viewer, page }) => {
  await viewer.open(series(SMALL));
  await viewer.tab('Slices');
  const [field, before] = [viewer.field('Width'), await viewer.field('Width').inputValue()];
  await field.click();
  await page.keyboard.press('Control+a');
  await page.keyboard.type('1234');
  await page.keyboard.press('Escape');
  await expect(field).not.toBeFocused();
  await expect(field).toHaveValue(before);
});

test('a page is ten slices with the slider in focus too, and a section stays folded', async ({ viewer, page }) => {
  await viewer.open(series(SMALL));
  await viewer.slider('Axial slice').focus();
  await page.keyboard.press('PageDown');
  await expect(viewer.view('Axial')).toContainText('41 / 61');
  await viewer.button('Transfer function').click();
  await viewer.tab('Slices');
  await viewer.tab('Volume');
  await expect(viewer.button('Transfer function')).toHaveAttribute('aria-expanded', 'false');
});

test('a curve that waits to be applied is not lost by saving or by leaving its tab', async ({ viewer, page }) => {
  await viewer.open(series(SMALL));
  await viewer.button('Editor options').click();
  for (const leave of [() => viewer.download(() => page.keyboard.press('Control+s')), () => viewer.tab('Slices')]) {
    await page.getByRole('checkbox', { name: 'Apply changes at once' }).uncheck();
    await page.getByRole('group', { name: 'Transfer function diagram' }).press('Enter');
    await expect(viewer.button('Undo')).toBeDisabled();
    await leave();
    await expect(viewer.button('Undo')).toHaveAttribute('title', /transfer function/);
    await viewer.undo();
  }
});

test('a phone shows two series side by side, and all of the report', async ({ viewer, page }) => {
  await viewer.open([...series(SMALL), ...series({ ...SMALL, number: 2, description: 'Second' })]);
  for (const [width, height] of [[375, 667], [667, 320], [844, 340]]) {
    await page.setViewportSize({ width, height });
    await page.evaluate(() => window.tomolens.run('layout-four-views'));
    await expect(page.locator('.view')).toHaveCount(1);
    await viewer.button('Layout').click();
    await page.getByRole('menuitemradio', { name: 'Before and after' }).click();
    await expect(viewer.view('Axial')).toContainText(['Test body', 'Second']);
    await viewer.menu('Save', 'Report…');
    for (const name of ['Add the current view', 'Print or save as PDF', 'Close']) await expect(viewer.button(name)).toBeInViewport({ ratio: 1 });
    await viewer.button('Close').click();
    await expect(viewer.button('Settings')).toBeInViewport({ ratio: 1 });
  }
});

test("an arrow's text may be typed at once, also with the panel folded away", async ({ viewer, page }) => {
  await viewer.open(series(SMALL));
  for (const command of ['measure-arrow', 'fold-settings']) await page.evaluate((command) => window.tomolens.run(command), command);
  await viewer.drag(await viewer.at(viewer.view('Axial'), [0.3, 0.3]), [50, 40]);
  await page.keyboard.type('dense mass\n');
  await expect(page.getByLabel('Name of the measurement')).toHaveValue('dense mass');
});

test("a double click on a view's menu does not reach the view under it", async ({ viewer, page }) => {
  await viewer.open(series(SMALL));
  await viewer.view('Axial').locator('[aria-haspopup]').click();
  await page.getByRole('menuitem', { name: 'Add to the report' }).dblclick();
  await viewer.settled();
  await expect(viewer.view('Coronal')).toBeVisible();
});
