// The surface workbench, through its controls and through the script API.
import { AXIAL, MARKER, ball, file, series } from './support/dicom.js';
import { axialPixels } from './support/marks.js';
import { measureStl } from './support/stl.js';
import { expect, expectNear, test } from './support/viewer.js';

const BIG = { center: [-12, 3, 0], radius: 13 };
const SMALL = { center: [18, -8, 0], radius: 7 };
const CAVITY_RADIUS = 5;
const volumeOf = (radius) => (4 / 3) * Math.PI * radius ** 3;

/** A hollow ball and a small solid one. */
const balls = (point) => ball(BIG.center, BIG.radius)(point) - ball(BIG.center, CAVITY_RADIUS)(point) + ball(SMALL.center, SMALL.radius)(point);

async function openWithSurface(viewer) {
  await viewer.page.setViewportSize({ width: 1024, height: 640 });
  await viewer.open(series({ ...AXIAL, valueAt: balls }));
  await viewer.tab('Surface');
  await viewer.button('Make a surface').click();
  await viewer.type('Level', 500);
}

async function figures(viewer) {
  await viewer.settled();
  const texts = await viewer.probe('Figures of the surface').locator('dt, dd').allTextContents();
  return Object.fromEntries(texts.flatMap((name, at) => (at % 2 ? [] : [[name, texts[at + 1]]])));
}

const saved = (viewer, name) => viewer.download(() => viewer.button(name).click());

test('Ready to print leaves one closed solid, and undo brings the rest back', async ({ viewer, page }) => {
  await openWithSurface(viewer);
  const plain = await figures(viewer);
  expect(plain).toMatchObject({ Parts: '2, with 1 cavity', Closed: 'Yes' });

  await viewer.button('Ready to print').click();
  const printed = await figures(viewer);
  expect(printed).toMatchObject({ Parts: '1', Closed: 'Yes' });
  expectNear(parseFloat(printed['Volume kept']), 100, 2);
  const stl = measureStl((await saved(viewer, 'Save as STL')).bytes);
  // The panel warns of the small ball, and so does a message.
  await expect(page.getByText(/Smaller parts with 1\d% of the volume are left out/)).toHaveCount(2);
  await viewer.button('Dismiss', page.getByRole('status').filter({ hasText: 'before you print it' })).click();
  expect(stl).toMatchObject({ isClosed: true, triangles: Number(printed.Triangles.replace(',', '')) });
  expectNear(stl.volume / volumeOf(BIG.radius), 1, 0.02);
  expectNear(stl.volume / 1000, parseFloat(printed.Volume), 0.01);

  await viewer.button('Stages').click();
  await viewer.button('Clicked').click();
  await page.mouse.click(...(await viewer.at(viewer.view('Axial'), [0.75, 0.38])));
  await expect(page.getByText('Click the part to keep')).toBeHidden();
  await page.getByText('In the patient', { exact: true }).click();
  expectNear(measureStl((await saved(viewer, 'Save as STL')).bytes).center, SMALL.center, 0.2);

  for (let step = 0; step < 3; step++) await viewer.undo();
  expect(await figures(viewer)).toEqual(plain);

  await viewer.type('Level', 5000);
  await expect(page.getByText('It could not be made: no voxel lies above this level')).toBeVisible();
  await expect(viewer.button('Save as STL')).toBeDisabled();
});

test('an opened model is moved, measured against the scan and saved with it', async ({ viewer, page }) => {
  await openWithSurface(viewer);
  // A tetrahedron whose lowest corner lies 3 mm above the big ball.
  await viewer.open(file('plate.obj', 'v -12 3 16\nv -6 3 22\nv -12 9 22\nv -12 3 22\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n'));
  expect(await figures(viewer)).toMatchObject({ Triangles: '4', Closed: 'Yes', Volume: '0.036 ml', Size: '6.0 × 6.0 × 6.0 mm' });
  await viewer.button('Appearance').click();
  await viewer.choose('Colour by', 'Distance to Bone');
  expectNear(parseFloat((await figures(viewer))['Gap to the other']), 3, 0.1);
  await expect(page.getByRole('img', { name: 'Legend of plate: mm to Bone' })).toBeVisible();
  await viewer.type('Shift z', 2);
  expectNear(parseFloat((await figures(viewer))['Gap to the other']), 5, 0.1);
  expectNear(measureStl((await saved(viewer, 'Save as STL')).bytes).center, [-10.5, 4.5, 22.5], 1e-3);

  await viewer.menu('File format', 'OBJ');
  const { name, bytes } = await saved(viewer, 'Save all');
  expect(name).toBe('Test body surfaces.obj');
  expect(bytes.toString().match(/^o .*/gm)).toEqual(['o Bone', 'o plate']);
});

test('the script API takes every option and writes every format', async ({ viewer, page }) => {
  const files = series({ ...AXIAL, valueAt: balls }).map(({ name, buffer }) => [name, buffer.toString('base64')]);
  const volume = await page.evaluate(async (files) => {
    const decoded = files.map(([name, text]) => new File([Uint8Array.from(atob(text), (it) => it.charCodeAt(0))], name));
    return (await window.tomolens.open(decoded, { show: false })).volumes[0].id;
  }, files);
  const extract = (options) => page.evaluate((request) => window.tomolens.extractSurface(request), { volume, level: 500, show: false, ...options });
  const exported = async ({ id }, format) => Buffer.from(await page.evaluate(
    async ([id, format]) => new Uint8Array(await (await window.tomolens.exportSurface(id, format)).arrayBuffer()), [id, format]));

  const largest = await extract({ largest: 1 });
  const quarter = await extract({ largest: 1, keep: 0.25 });
  expectNear(quarter.triangles, largest.triangles / 4, 2);
  const printable = measureStl(await exported(await extract({ readyToPrint: true }), 'stl'));
  expect(printable.triangles).toBeLessThan(largest.triangles / 2);
  expectNear(printable.volume / volumeOf(BIG.radius), 1, 0.02);
  expect(await extract({ readyToPrint: true, solid: true })).not.toMatchObject({ triangles: printable.triangles });
  await expect(extract({ phase: 1 })).rejects.toThrow('has no phase 1');
  const volumes = new Set();
  for (const method of ['laplace', 'hc', 'taubin', 'mean', 'median', 'curvature-flow']) {
    const stl = measureStl(await exported(await extract({ largest: 1, smoothing: { method, iterations: 2, factor: 0.5, rings: 2 } }), 'stl'));
    expect(stl).toMatchObject({ isClosed: true, triangles: largest.triangles });
    expectNear(stl.volume / volumeOf(BIG.radius), 1, 0.05);
    volumes.add(stl.volume);
  }
  expect(volumes.size).toBe(6);
  for (const [format, start] of Object.entries({ obj: '#', ply: 'ply', glb: 'glTF', '3mf': 'PK' })) {
    expect((await exported(quarter, format)).latin1Slice(0, start.length)).toBe(start);
  }
  await expect(extract({ keep: 2 })).rejects.toThrow('keep must be from 0 to 1');
  await expect(extract({ smoothing: { method: 'sand', iterations: 1, factor: 0.5 } })).rejects.toThrow('sand');
  await expect(exported(quarter, 'dxf')).rejects.toThrow('dxf');
  await viewer.settled();
});

test('a clicked bone becomes a labelled model on the bed', async ({ viewer, page }) => {
  await viewer.open(series(AXIAL));
  await page.evaluate((crosshair) => window.tomolens.setView(0, { crosshair }), MARKER.center);
  await viewer.tab('Segment');
  await viewer.button('Bone', page.getByRole('group', { name: 'Anatomy' })).click();
  await page.mouse.click(...(await axialPixels(viewer))(MARKER.center[0], MARKER.center[1]));
  await viewer.button('Make a model to print').click();
  await expect(page.getByRole('region', { name: 'Print check' })).toContainText('thick enough to print');
  const saved = async () => measureStl((await viewer.download(() => viewer.button('Save as STL').click())).bytes);
  const plain = await saved();
  // Bone begins at 200 HU, which lies 1.2 mm outside the marker's radius.
  expectNear(plain.center, [0, 0, MARKER.radius + 1.2], 0.4);

  await viewer.button('Stand').click();
  await viewer.button('Label').click();
  await page.keyboard.type('b\n');
  await expect(page.getByLabel('Text of the label')).toHaveValue('b');
  const finished = await saved();
  expect([finished.isClosed, finished.volume > plain.volume + 1500]).toEqual([true, true]);
});
