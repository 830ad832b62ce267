// A disc's reports, and the tools for single images.
import { AXIAL, file, report, series } from './support/dicom.js';
import { expect, test } from './support/viewer.js';

const FINDING = '<img src=x onerror=alert(1)> A nodule.';
const PDF = '%PDF-1.4\n1 0 obj<</Type/Catalog/Pages 2 0 R>>endobj 2 0 obj<</Type/Pages/Kids[3 0 R]/Count 1>>endobj 3 0 obj<</Type/Page/Parent 2 0 R/MediaBox[0 0 99 99]>>endobj\ntrailer<</Root 1 0 R>>\n%%EOF';

test('a report reads as text beside its images, leads to its measurement, and is withheld in anonymous mode', async ({ viewer, page }) => {
  await viewer.open([...series(AXIAL), report({ finding: FINDING, image: 24, line: [37, 18, 55, 18] })]);
  const reader = page.getByRole('complementary', { name: 'Document' });
  await expect(reader).toContainText(FINDING);
  await expect(viewer.view('Axial')).not.toContainText('Long axis');
  await reader.getByRole('button', { name: 'Show on the image' }).click();
  await expect(viewer.view('Axial')).toContainText('Long axis 18 mm');

  await page.evaluate(() => window.tomolens.run('anonymous'));
  await expect(reader).toContainText('withholds');
  await expect(page.locator('body')).not.toContainText(/nodule|Long axis|Radiology/);
});

test('a PDF by itself opens in a new tab, as a PDF', async ({ viewer, page }) => {
  await viewer.open([file('Letter.pdf', PDF)]);
  await page.evaluate(() => {
    const create = URL.createObjectURL;
    URL.createObjectURL = (blob) => (window.handed = blob, create(blob));
  });
  const opened = page.context().waitForEvent('page');
  await page.getByRole('complementary', { name: 'Document' }).getByRole('button', { name: 'Open' }).click();
  await opened;
  expect(await page.evaluate(async () => [window.handed.type, await window.handed.text()])).toEqual(['application/pdf', PDF]);
});

test('a script that opens only a document is told so', async ({ viewer }) => {
  const opened = await viewer.page.evaluate((pdf) => window.tomolens.open([new File([pdf], 'Letter.pdf')]), PDF);
  expect(opened).toEqual({ volumes: [], problems: [{ file: 'Letter.pdf', message: expect.stringContaining('A document') }] });
});

test('a single image has one view, whose keys flip and magnify', async ({ viewer, page }) => {
  await viewer.open(series({ ...AXIAL, size: [65, 49, 1] }));
  const view = page.locator('.view:visible');
  await expect(view).toHaveCount(1);
  await view.hover();
  await page.keyboard.press('h');
  await expect(view).toContainText('Mirrored');
    await page.keyboard.press('g');
  await expect(viewer.button('Magnifier')).toHaveAttribute('aria-pressed', 'true');
});
