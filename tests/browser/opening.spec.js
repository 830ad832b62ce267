// What people hand over, and what the page says about it.
import fs from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { pick } from '../../scripts/lib/browser.js';
import { AXIAL, MARKER, ball, file, series } from './support/dicom.js';
import { expect, expectNear, needsRelease, test } from './support/viewer.js';

const SMALL = { size: [20, 16, 8], steps: [[2, 0, 0], [0, 2, 0], [0, 0, 3]] };
const card = (page, name) => page.getByRole('article', { name, exact: true });

test('a dropped CD opens its best series, counts its strays, and names a damaged file', async ({ viewer, page }, { outputDir }) => {
  const files = [...series({ ...AXIAL, size: [65, 49, 130], steps: [[1, 0, 0], [0, 1.25, 0], [0, 0, 0.5]], number: 2 }), ...series({ ...SMALL, size: [20, 16, 1], description: 'Scout' })];
  files[5].buffer = files[5].buffer.subarray(0, 2000);
  files[6].buffer = gzipSync(files[6].buffer);
  const disc = path.join(outputDir, 'CD');
  fs.mkdirSync(path.join(disc, 'DICOM'), { recursive: true });
  files.forEach(({ name, buffer }) => fs.writeFileSync(path.join(disc, 'DICOM', name), buffer));
  fs.writeFileSync(path.join(disc, 'VIEWER.EXE'), Buffer.concat([Buffer.from('MZ'), Buffer.alloc(500)]));
  fs.writeFileSync(path.join(disc, 'README.TXT'), 'Insert the disc.');

  const protocol = await page.context().newCDPSession(page);
  for (const type of ['dragEnter', 'dragOver', 'drop']) {
    await protocol.send('Input.dispatchDragEvent', { type, x: 400, y: 300, data: { items: [], files: [disc], dragOperationsMask: 1 } });
  }
  await expect(page.getByText('Skipped 2 files without images.')).toBeVisible();
  await expect(page.getByRole('alert')).toContainText(/1 file could not be opened.*CD\/DICOM\/S2-994/);
  await expect(card(page, 'Test body')).toContainText('65 × 49 × 129');
  await expect(viewer.view('Axial')).toContainText('Test body');
  await expect(card(page, 'Scout')).toBeVisible();
});

test('a second drop adds to the first, a series drags onto a view, and closing frees it', async ({ viewer, page }) => {
  const files = series(AXIAL);
  await viewer.open(files.slice(0, 1));
  await viewer.open(files);
  await expect(viewer.view('Axial')).toContainText('19 / 37');
  await expect(card(page, 'Test body')).toContainText('65 × 49 × 37');
  await viewer.open(series({ ...SMALL, number: 2, description: 'Second', valueAt: () => 175 }));
  await card(page, 'Test body').getByRole('button').first().click();
  await card(page, 'Second').getByRole('button').first().dragTo(viewer.view('Coronal'));
  await expect(viewer.view('Axial')).toContainText('Test body');
  expectNear((await viewer.picture('Coronal')).rgb()[0], 192, 1);
  await expect(viewer.button('Undo')).toBeDisabled();

  await expect(page.getByText('Memory 241 kB')).toBeVisible();
  await card(page, 'Test body').hover();
  await viewer.button('Close Test body').click();
  await expect(page.getByText('Memory 6 kB')).toBeVisible();
  await expect(viewer.view('Coronal')).toContainText('Second');
  await expect(viewer.view('Axial')).toContainText('Drag a series here');
});

test('closing the last series is undone from its message', async ({ viewer, page }) => {
  await viewer.open(series(SMALL));
  await card(page, 'Test body').hover();
  await viewer.button('Close Test body').click();
  await expect(page.getByText('Drop a scan here')).toBeVisible();
  await viewer.button('Bring it back').click();
  await expect(viewer.view('Axial')).toContainText('Test body');
});

test('a tilted ball is round, with a notice', async ({ viewer, page }) => {
  const [sin, cos] = [Math.sin(0.35), Math.cos(0.35)];
  await viewer.open(series({ size: [50, 56, 44], steps: [[1, 0, 0], [0, cos, -sin], [0, 0, 1.5]], valueAt: ball([0, 0, 0], 20) }));
  await expect(page.getByRole('contentinfo')).toContainText(/tilt.*20/);
  const [picture, ruler] = [await viewer.picture('Sagittal'), viewer.view('Sagittal').locator('.ruler')];
  const pxPerMm = (await ruler.boundingBox()).width / parseFloat(await ruler.textContent());
  for (let angle = 0; angle < 6.2; angle += 0.4) {
    const at = (mm) => picture.rgb([0.5 + (mm * pxPerMm * Math.cos(angle)) / picture.width, 0.5 + (mm * pxPerMm * Math.sin(angle)) / picture.height])[0];
    expect([at(20) === 255, at(22) < 150]).toEqual([true, true]);
  }
});

test('phases have a slider, a cine loop plays, and 3D says why it is off', async ({ viewer, page }) => {
  await viewer.open(series({ ...SMALL, phases: 3, valueAt: (_, phase) => 100 * phase }));
  await viewer.slider('Phase').fill('3');
  await expect(viewer.probe()).toHaveText('200 HU');
  expectNear((await viewer.picture('Axial')).rgb()[0], 204, 1);

  await viewer.open(series({ ...SMALL, size: [20, 16, 1], frames: 10, number: 2, valueAt: (_, frame) => 10 * frame }));
  await expect(viewer.view('Image')).toBeVisible();
  await expect(page.getByRole('tabpanel')).toContainText('3D is off: these frames all lie in one plane');
  await viewer.button('Play').click();
  await expect(viewer.probe()).not.toHaveText('0 HU');
  await viewer.button('Pause').click();
  const frame = Number(await viewer.slider('Frame').inputValue()) - 1;
  await expect(viewer.probe()).toHaveText(`${10 * frame} HU`);
});

test('tags are searchable, the stored value shows, and text from a file stays text', async ({ viewer, page }) => {
  const hostile = '<img src=x onerror=alert(1)>../a:b';
  await viewer.open(series({ ...SMALL, description: hostile, name: '<b>Bold</b>' }));
  await viewer.tab('Slices');
  await viewer.button('Advanced').click();
  await viewer.check('Show the stored value');
  await expect(viewer.probe()).toHaveText(/^40 HU +\(stored 1064\)$/);
  await viewer.button('Show the tags').click();
  await page.getByRole('searchbox').fill('series desc');
  await expect(page.getByRole('cell')).toHaveText(['(0008,103E)', /Series ?Description/, hostile]);
  await expect(page.locator('img')).toHaveCount(0);
  await viewer.button('Close').click();
  await expect(page.getByRole('navigation')).toContainText('<b>Bold</b>');
  expect((await viewer.download(() => viewer.menu('Save', 'Volume'))).name).toMatch(/^[^<>/:]+\.nii$/);
});

test('a volume saved as NIfTI opens again with its marker in place', async ({ viewer, page }) => {
  await viewer.open(series(AXIAL));
  const { name, bytes } = await viewer.download(() => viewer.menu('Save', 'Volume'));
  const value = await page.evaluate(async ([name, bytes, point]) => {
    const { volumes } = await window.tomolens.open([new File([bytes], name)]);
    return window.tomolens.valueAt(volumes[0].id, point);
  }, [name, new Uint8Array(bytes), MARKER.center]);
  expect(value).toBe(1000);
});

test('raw voxels open through a dialog', async ({ viewer, page }) => {
  await viewer.open([file('block_30x20x10.raw', Int16Array.from({ length: 6000 }, (_, index) => index - 3000).buffer)]);
  await expect(page.getByRole('dialog')).toContainText('This layout fills the file exactly.');
  await viewer.field('Slice spacing').fill('3');
  await viewer.button('Open', page.getByRole('dialog')).click();
  await expect(page.getByRole('article')).toContainText('30 × 20 × 10');
  await expect(viewer.probe()).toHaveText(/^315/);
  const picture = await viewer.picture('Coronal');
  const [top, bottom] = [picture.rgb([0.5, 0.1])[0], picture.rgb([0.5, 0.9])[0]];
  expect(Math.abs(top - bottom), 'as high as it is wide').toBeGreaterThan(150);
});

test('a series past the memory budget waits, and offers half its resolution', async ({ unloaded: viewer, page }) => {
  await page.addInitScript(() => Object.defineProperty(Navigator.prototype, 'deviceMemory', { get: () => 0.0005 }));
  await viewer.load();
  await viewer.open(series(AXIAL));
  await expect(page.getByRole('alert')).toContainText('It needs 236 kB, which is past the memory budget');
  await page.getByRole('button', { name: /Half resolution \(3\d kB\)/ }).click();
  await expect(viewer.probe()).toHaveText('40 HU');
  await expect(card(page, 'Test body')).toContainText(/3[23] × 2[45] × 1[89]/);
  await viewer.button('Open in full (236 kB)').click();
  await expect(card(page, 'Test body')).toContainText('65 × 49 × 37');
});

/** Makes the workers' wasm misbehave on one file. */
function sabotageWorkers(page, name, misbehaviour) {
  return page.route('**/worker-boot.js', async (route) => {
    const patch = `const { perform } = wasm_bindgen;
      wasm_bindgen.perform = (request, whole) => { if (request.files[0]?.name === '${name}') { ${misbehaviour} } return perform(request, whole); };`;
    await route.fulfill({ body: patch + (await (await route.fetch()).text()) });
  });
}

test('a decoder that aborts costs only its file', async ({ unloaded: viewer, page }) => {
  await sabotageWorkers(page, 'S1-999', 'throw new WebAssembly.RuntimeError("unreachable");');
  await viewer.load();
  await viewer.open(series(AXIAL));
  await expect(page.getByRole('alert')).toContainText(/S1-999.*decoder broke down/);
  await expect(card(page, 'Test body')).toContainText('65 × 49 × 36');
});

test('a file that has gone from the disc is named, and those that are read with it open', async ({ viewer: { page } }, { outputDir }) => {
  fs.mkdirSync(outputDir, { recursive: true });
  const files = series({ ...AXIAL, size: [128, 128, 200], valueAt: ([, , z]) => z });
  const paths = files.map(({ name }) => path.join(outputDir, name));
  files.forEach(({ buffer }, index) => fs.writeFileSync(paths[index], buffer));
  await pick(page, paths);
  // The browser looks a file up when it is first asked about it.
  await page.evaluate(() => window.picked.forEach(({ size }) => size));
  fs.rmSync(paths[100]);
  const { problems, firsts } = await page.evaluate(async () => {
    const { volumes: [{ id }], problems } = await window.tomolens.open(window.picked, { show: false });
    return { problems, firsts: [...(await window.tomolens.voxels(id)).filter((_, at) => at % 128 ** 2 === 0)] };
  });
  expect(problems).toEqual([{ file: files[100].name, message: expect.stringContaining('moved or changed') }]);
  expect(firsts).toEqual(files.map((_, slice) => 2 * slice - 199).toSpliced(100, 1));
});

test('an opening that hangs can be cancelled, and the next one works', async ({ unloaded: viewer, page }) => {
  await sabotageWorkers(page, 'S1-990', 'for (;;);');
  await viewer.load();
  await page.getByLabel('Files to open').setInputFiles(series(AXIAL));
  await expect(page.getByRole('progressbar', { name: 'Reading the files' })).toHaveAttribute('value', /^[5-9]\d$/);
  await viewer.button('Cancel').click();
  await expect(page.getByRole('progressbar')).toHaveCount(0);
  await viewer.open(series({ ...AXIAL, number: 2 }));
  await expect(page.getByRole('article')).toHaveCount(1);
  await expect(viewer.probe()).toHaveText('40 HU');
});

test.describe('before the panels are downloaded', () => {
  needsRelease();

  test('the drop zone works', async ({ unloaded: viewer, page }) => {
    let resolve;
    const promise = new Promise((settle) => (resolve = settle));
    await page.route('**/page-panels_bg.wasm', (route) => promise.then(() => route.continue()));
    await page.goto(viewer.address);
    await viewer.button('Help').click();
    await page.keyboard.press('Escape');
    const [chooser] = await Promise.all([page.waitForEvent('filechooser'), viewer.button('Open files').click()]);
    await chooser.setFiles(series(AXIAL));
    await expect(page.locator('.app:not(.none-shown)')).toBeVisible();
    resolve();
    await expect(viewer.view('Axial')).toContainText('19 / 37');
  });
});
