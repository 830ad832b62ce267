// WebGL2 beside WebGPU, a lost device, and a panic.
import { pick } from '../../scripts/lib/browser.js';
import { AXIAL, MARKER, file, series } from './support/dicom.js';
import { Viewer, expect, needsRelease, test } from './support/viewer.js';
import { backend, withoutWebGpu } from './support/webgpu.js';

/** By default the 3D view takes as many passes as time allows, so its picture depends on the machine's load. */
async function takeOnePass(viewer) {
  await viewer.tab('Volume');
  await viewer.button('Advanced').click();
  await viewer.page.getByRole('combobox', { name: 'Resolution' }).last().selectOption({ label: '100%' });
}

/** Pictures of every kind of drawing, and a mesh's size. */
async function results(viewer) {
  const { page } = viewer;
  await viewer.load();
  await pick(page, series(AXIAL));
  const found = await page.evaluate(async (seed) => {
    const { tomolens } = window;
    const volume = (await tomolens.open(window.picked)).volumes[0].id;
    const transfer = [{ value: -200, color: [1, 0.4, 0.2], opacity: 0 }, { value: 900, color: [1, 1, 1], opacity: 0.2 }];
    const common = {
      layers: [{ volume, transfer }], stepMm: 0.7, width: 48, height: 40, threshold: 500,
      camera: { position: [80, -150, 60], target: [0, 0, 0], up: [0, 0, 1], fovDegrees: 25 },
      shading: { ambient: 0.2, diffuse: 0.7, specular: 0.2, shininess: 20 },
    };
    const requests = [
      ...['composite', 'mip', 'average', 'closest-vessel', 'surface'].map((mode) => ({ mode })),
      { mode: 'composite', classification: 'preintegrated' },
      { mode: 'composite', layers: [...common.layers, ...common.layers] },
      { mode: 'composite', exact: true },
      { mode: 'composite', pathTracing: { samples: 2, bounces: 2, light: 'studio' } },
    ];
    const pictures = [];
    for (const request of requests) pictures.push([...(await tomolens.render({ ...common, ...request })).data]);
    await tomolens.growRegion({ volume, seed, range: [500, 2000] });
    const { triangles, vertices } = await tomolens.extractSurface({ volume, level: -480, show: false });
    return { pictures, mesh: [triangles, vertices] };
  }, MARKER.center);

  await takeOnePass(viewer);
  const views = [await viewer.picture('3D')];
  await page.evaluate(() => window.tomolens.extractSurface({ volume: 'volume-1', level: -480 }));
  await viewer.tab('Surface');
  await viewer.button('Appearance').click();
  await viewer.type('Opacity', 50);
  await viewer.button('With edges').click();
  await viewer.tab('Slices');
  await viewer.type('Slab', 20);
  for (const name of ['3D', 'Coronal']) views.push(await viewer.picture(name));
  return { ...found, views };
}

test('WebGL2 gives the pictures and the mesh that WebGPU gives', async ({ unloaded: viewer, page }) => {
  needsRelease();
  const expected = await results(viewer);
  page.on('dialog', (dialog) => dialog.accept());
  await page.addInitScript(withoutWebGpu);
  const found = await results(viewer);
  expect([await backend(page), found.mesh]).toEqual(['webgl2', expected.mesh]);
  expected.pictures.forEach((picture, index) => {
    const differences = picture.map((byte, at) => Math.abs(byte - found.pictures[index][at]));
    expect(Math.max(...picture.filter((_, at) => at % 4 === 0)), `picture ${index}`).toBeGreaterThan(5);
    expect(differences.reduce((a, b) => a + b) / picture.length, `picture ${index}`).toBeLessThan(0.3);
  });
  expected.views.forEach((view, index) => expect(view.difference(found.views[index]), `view ${index}`).toBeLessThan(1));
});

for (const [name, prepare, lose] of [
  ['device', () => {
    const request = GPUAdapter.prototype.requestDevice;
    GPUAdapter.prototype.requestDevice = async function (wanted) {
      return (window.device = await request.call(this, wanted));
    };
  }, () => window.device.destroy()],
  ['context', withoutWebGpu, () => document.querySelector('.stage canvas').getContext('webgl2').getExtension('WEBGL_lose_context').loseContext()],
]) {
  test(`a lost ${name} is replaced, with nothing lost`, async ({ unloaded: viewer, page }) => {
    if (name === 'context') needsRelease();
    await page.addInitScript(prepare);
    await viewer.load();
    await viewer.open(series(AXIAL));
    await takeOnePass(viewer);
    await viewer.tab('Surface');
    await viewer.button('Make a surface').click();
    const pictures = async () => [await viewer.picture('3D'), await viewer.picture('Axial')];
    const before = await pictures();
    await page.evaluate(lose);
    await expect(page.getByRole('status').filter({ hasText: 'was reset' })).toContainText('nothing is lost');
    (await pictures()).forEach((picture, index) => expect(picture.difference(before[index])).toBeLessThan(0.5));

    // Once more, in the midst of work.
    await viewer.type('Level', 600);
    await page.evaluate(lose);
    await page.waitForTimeout(100);
    await viewer.settled();
    expect((await viewer.download(() => viewer.button('Save as STL').click())).bytes.length).toBeGreaterThan(1000);
    await viewer.undo();
    expect((await viewer.picture('3D')).difference(before[0])).toBeLessThan(0.5);
    await expect(page.getByRole('alert')).toHaveCount(0);
  });
}

test('a device that is lost in the middle of an upload is replaced', async ({ unloaded: viewer, page }) => {
  await page.addInitScript(() => {
    const [{ prototype: adapter }, { prototype: queue }, { prototype: encoder }] = [GPUAdapter, GPUQueue, GPUCommandEncoder];
    const [request, done, copy] = [adapter.requestDevice, queue.onSubmittedWorkDone, encoder.copyBufferToTexture];
    let [device, isUploading, waits] = [undefined, false, 0];
    adapter.requestDevice = async function (wanted) {
      return (device = await request.call(this, wanted));
    };
    encoder.copyBufferToTexture = function (...parameters) {
      isUploading ||= parameters[2].width === 300;
      return copy.apply(this, parameters);
    };
    // By the second wait, the upload really pauses, with a buffer half filled.
    queue.onSubmittedWorkDone = function () {
      if (isUploading && ++waits === 2) queueMicrotask(() => device.destroy());
      return done.call(this);
    };
  });
  await viewer.load();
  await viewer.open(series({ size: [300, 300, 60], steps: [[0.25, 0, 0], [0, 0.25, 0], [0, 0, 1.25]] }));
  await expect(page.getByRole('status')).toContainText('nothing is lost');
  expect((await viewer.picture('3D')).blob().share).toBeGreaterThan(0.005);
  await expect(page.getByRole('alert')).toHaveCount(0);
});

test('a picture whose device is lost while it is read back is drawn again', async ({ unloaded: viewer, page }) => {
  await page.addInitScript(() => {
    const [request, map] = [GPUAdapter.prototype.requestDevice, window.GPUBuffer.prototype.mapAsync];
    let device;
    GPUAdapter.prototype.requestDevice = async function (wanted) {
      return (device = await request.call(this, wanted));
    };
    window.GPUBuffer.prototype.mapAsync = function (...parameters) {
      if (!window.losesDevice) return map.apply(this, parameters);
      window.losesDevice = false;
      // As on a busy card: the mapping is aborted at once, and the loss comes when the queue has run out.
      const [{ queue }, lost] = [device, new Promise((resolve) => setTimeout(resolve, 300))];
      lost.then(() => device.destroy());
      queue.onSubmittedWorkDone = () => device.lost.then(() => undefined);
      return Promise.reject(new DOMException('aborted', 'AbortError'));
    };
  });
  await viewer.load();
  await viewer.open(series(AXIAL));
  await viewer.tab('Measure');
  await viewer.menu('Save', '3D picture…');
  for (const side of ['Width', 'Height']) await viewer.field(side).fill('64');
  await page.evaluate(() => (window.losesDevice = true));
  const { name } = await viewer.download(() => viewer.button('Save as PNG').click());
  expect(name).toMatch(/3D\.png$/);
  await expect(page.getByRole('status')).toContainText('nothing is lost');
  await expect(page.getByRole('alert')).toHaveCount(0);
});

test('after a panic, the page says so and the work can still be saved', async ({ page, address }) => {
  const viewer = new Viewer(page, address);
  await viewer.load();
  await viewer.open(series(AXIAL));
  const { voxels } = await page.evaluate((seed) => window.tomolens.growRegion({ volume: 'volume-1', seed, range: [500, 2000] }), MARKER.center);
  await page.waitForFunction(() => new Promise((resolve) => setTimeout(resolve, 3000, true)));
  // wgpu panics where the browser refuses what it never should.
  await page.evaluate(() => (GPUDevice.prototype.createBuffer = () => { throw new Error('broken on purpose'); }));
  await page.setViewportSize({ width: 1200, height: 720 });
  await expect(page.getByRole('alert')).toContainText(/has stopped.*Cause: Error: broken on purpose \(\w+\.rs:\d+\)\s*$/s);
  await expect(page.evaluate(() => window.tomolens.segments())).rejects.toThrow(/broken on purpose/);
  const { name, bytes } = await viewer.download(() => viewer.button('Save my work').click());
  expect(name).toBe('Test body rescued workspace.tomolens');

  page.on('dialog', (dialog) => dialog.accept());
  await viewer.load();
  await viewer.open([file(name, bytes), ...series(AXIAL)]);
  expect((await page.evaluate(() => window.tomolens.segments())).map((segment) => segment.voxels)).toEqual([voxels]);
});
