// Series, segments and surfaces from files and into files, through the real controls.
import { AXIAL, file, series } from './support/dicom.js';
import { expect, expectNear, test } from './support/viewer.js';

/** On the grid of `AXIAL`: a green box of 10 x 8 x 5 voxels, on the patient's right and towards the feet. */
function labelMap() {
  const [columns, rows, slices] = AXIAL.size;
  const isInside = (column, row, slice) => column >= 12 && column < 22 && row >= 20 && row < 28 && slice >= 8 && slice < 13;
  const voxels = Uint8Array.from({ length: columns * rows * slices }, (_, at) => isInside(at % columns, Math.floor(at / columns) % rows, Math.floor(at / columns / rows)));
  const header = [
    'NRRD0004', 'type: uchar', 'dimension: 3', `sizes: ${AXIAL.size.join(' ')}`, 'encoding: raw', 'space: LPS',
    'space directions: (1,0,0) (0,1.25,0) (0,0,2)', 'space origin: (-32,-30,-36)',
    'Segment0_Name:=Box', 'Segment0_Color:=0 1 0', 'Segment0_LabelValue:=1',
  ];
  return file('box.seg.nrrd', Buffer.concat([Buffer.from(`${header.join('\n')}\n\n`), voxels]));
}

const segments = (page) => page.evaluate(async () => (await window.tomolens.segments()).map(({ name, voxels }) => [name, voxels]));

test('a label map lies on its images, and comes back from each format whichever is dropped first', async ({ viewer, page }) => {
  const images = series(AXIAL);
  await viewer.open([labelMap(), ...images]);
  await expect(page.getByText('Added 1 segment.')).toBeVisible();
  await expect(page.getByRole('navigation', { name: 'Series' }).getByRole('article')).toHaveCount(1);
  expect(await segments(page)).toEqual([['Box', 400]]);
  const green = (await viewer.picture('Axial')).blob((red, green) => green > red + 40);
  expect(green.center[0]).toBeLessThan(0.42);
  expectNear(green.center[1], 0.49, 0.02);

  const saved = [];
  for (const label of ['as DICOM SEG', 'as NIfTI', 'for 3D Slicer']) {
    const { name, bytes } = await viewer.download(() => viewer.menu('Save', `Segments ${label}`));
    saved.push(file(name, bytes));
  }
  await viewer.undo();
  expect(await segments(page)).toEqual([]);

  await viewer.menu('Open', 'Close all');
  await viewer.open(saved.slice(0, 2));
  await expect(page.getByRole('alert')).toContainText(/segments\.dcm.*waits for the images/);
  await viewer.open(images);
  expect(await segments(page)).toEqual([['Box', 400], ['Test body segments', 400]]);
  await expect(page.getByRole('alert')).toHaveCount(0);
  await viewer.undo();
  await viewer.open(saved.slice(2));
  expect(await segments(page)).toEqual([['Box', 400]]);
  await viewer.open(labelMap());
  await expect(page.getByText('Already open: box.seg.nrrd.')).toBeVisible();
  expect(await segments(page)).toEqual([['Box', 400]]);
});

test('a series leaves de-identified after a warning, and its structures find it again', async ({ viewer, page }) => {
  await viewer.open([labelMap(), ...series(AXIAL)]);
  await page.evaluate(() => window.tomolens.run('anonymous'));
  const structures = await viewer.download(() => viewer.menu('Save', 'Segments as RTSTRUCT'));
  await viewer.menu('Save', 'De-identified DICOM…');
  await expect(page.getByRole('dialog')).toContainText(/burned.*face/);
  const images = await viewer.download(() => viewer.button('Save', page.getByRole('dialog')).click());
  expect(images.name).toMatch(/^Case.*\.zip$/);

  await page.evaluate(() => window.tomolens.close());
  await viewer.open([images, structures].map(({ name, bytes }) => file(name, bytes)));
  expect(await segments(page)).toEqual([['Box', 400]]);
});

test('a surface waits for a scan, and a damaged one is named', async ({ viewer, page }) => {
  const tetrahedron = 'v 0 0 0\nv 30 0 0\nv 0 20 0\nv 0 0 10\nf 1 3 2\nf 1 2 4\nf 2 3 4\nf 3 1 4\n';
  await viewer.open([file('plate.obj', tetrahedron), file('broken.obj', 'v 0 0 0\nf 1 2 3\n')]);
  await expect(page.getByRole('alert')).toContainText(/plate\.obj.*waits for a scan/);
  await viewer.open(series(AXIAL));
  await expect(page.getByText('Added 1 surface.')).toBeVisible();
  await expect(page.getByRole('alert')).toContainText(/1 file could not be opened.*broken\.obj/);
});
