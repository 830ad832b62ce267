// What makes the page feel quick, in counts and in the order of events. Times are the benchmark's business.
import { pick } from '../../scripts/lib/browser.js';
import { AXIAL, SAGITTAL, file, series } from './support/dicom.js';
import { expect, expectNear, Picture, test } from './support/viewer.js';

/** Counts what the page asks of the GPU and of the browser, in `window.counts`. */
function count() {
  const counts = (window.counts = { submit: 0, requestAnimationFrame: 0, setTimeout: 0, createTexture: 0, volumeBytes: 0 });
  const watch = (owner, name, heard = () => counts[name]++) => {
    const original = owner[name];
    owner[name] = function (...parameters) {
      heard.apply(this, parameters);
      return original.apply(this, parameters);
    };
  };
  watch(GPUQueue.prototype, 'submit');
  watch(GPUQueue.prototype, 'submit', function () { window.queue = this; });
  watch(window, 'requestAnimationFrame');
  watch(window, 'setTimeout');
  watch(GPUDevice.prototype, 'createTexture');
  watch(GPUQueue.prototype, 'writeTexture', ({ texture }, data) => (counts.volumeBytes += texture.dimension === '3d' ? data.byteLength : 0));
  watch(GPUCommandEncoder.prototype, 'copyBufferToTexture', ({ bytesPerRow }, _, { height, depthOrArrayLayers }) => (counts.volumeBytes += bytesPerRow * height * depthOrArrayLayers));
}

const figure = (page, name) => page.getByRole('region', { name: 'Performance' }).locator(`dt:text-is("${name}") + dd`);

test('paging and windowing leave the 3D view and the volume alone, and a resting page does nothing', async ({ unloaded: viewer, page }) => {
  await page.addInitScript(count);
  await viewer.load();
  await viewer.open(series(AXIAL));
  // The gallery of the Volume tab draws its thumbnails at rest.
  await viewer.tab('Slices');
  await page.keyboard.press('i');
  await viewer.settled();
  // The page asks after the last slices until the GPU has drawn them.
  const counts = () => page.evaluate(() => window.queue.onSubmittedWorkDone().then(() => window.counts));
  const [before, frames] = [await counts(), await figure(page, '3D frames drawn').textContent()];
  expect(Number(frames)).toBeGreaterThan(0);

  await viewer.drag(await viewer.at(viewer.view('Sagittal')), [40, 30]);
  await page.mouse.wheel(0, 300);
  await page.keyboard.press('2');
  await viewer.settled();
  const after = await counts();
  expect(after.submit).toBeGreaterThan(before.submit);
  expect(before.volumeBytes).toBeGreaterThan(2 * 65 * 49 * 37);
  expect([after.volumeBytes, after.createTexture]).toEqual([before.volumeBytes, before.createTexture]);
  await expect(figure(page, '3D frames drawn')).toHaveText(frames);

  await page.waitForTimeout(1000);
  expect(await counts()).toEqual(after);
  expect(await page.evaluate(() => document.getAnimations().length)).toBe(0);
});

test('an upright slice shows while the other files are still unread', async ({ unloaded: viewer, page }) => {
  await page.addInitScript(() => {
    const post = Worker.prototype.postMessage;
    const held = [];
    let sent = 0;
    window.release = () => (sent = -Infinity, held.splice(0).forEach((send) => send()));
    Worker.prototype.postMessage = function (message, ...rest) {
      const send = () => post.call(this, message, ...rest);
      // One header, and one image.
      if (message[0]?.files[0] instanceof File && ++sent > 2) held.push(send);
      else send();
    };
  });
  await viewer.load();
  // Stored upside down, with its one bright corner at the front and the head.
  const steps = [[0, -1.25, 0], [0, 0, 1], [-2, 0, 0]];
  await pick(page, series({ ...SAGITTAL, steps, valueAt: ([, y, z]) => (y < 0 && z > 0 ? 1000 : -1000) }));
  const opening = page.evaluate(() => window.tomolens.open(window.picked));
  const firstImage = page.getByRole('figure', { name: 'First image' });
  const { center: [across, down] } = new Picture(await firstImage.screenshot({ style: 'figcaption { opacity: 0 }' })).blob();
  expectNear([across, down], [0.295, 0.28], 0.03);
  await page.evaluate(() => window.release());
  expect((await opening).volumes[0].size).toEqual(SAGITTAL.size);
  await expect(firstImage).toBeHidden();
});

test('the texture is allocated before the last header is read, and a wrong guess at its size does no harm', async ({ unloaded: viewer, page }) => {
  await page.addInitScript(() => {
    const [create, post] = [GPUDevice.prototype.createTexture, Worker.prototype.postMessage];
    let asked = 0;
    window.volumes = [];
    Worker.prototype.postMessage = function (batch, ...rest) {
      asked += batch.length ?? 0;
      return post.call(this, batch, ...rest);
    };
    GPUDevice.prototype.createTexture = function (descriptor) {
      if (descriptor.dimension === '3d') window.volumes.push({ slices: descriptor.size.depthOrArrayLayers, asked });
      return create.call(this, descriptor);
    };
  });
  await viewer.load();
  const files = series({ ...AXIAL, size: [16, 16, 300] });
  const open = async (dropped) => {
    await pick(page, dropped);
    return page.evaluate(async () => {
      await window.tomolens.close();
      window.volumes = [];
      const { volumes: [{ size }] } = await window.tomolens.open(window.picked, { show: false });
      return { size, textures: window.volumes.splice(0) };
    });
  };
  const { textures: [only, ...others] } = await open(files);
  expect([only.slices, others]).toEqual([300, []]);
  expect(only.asked).toBeLessThan(300);
  const { size, textures } = await open(files.toSpliced(60, 0, file('notes.txt', 'Not a slice.')));
  expect([size[2], textures.map(({ slices }) => slices)]).toEqual([300, [301, 300]]);
});

test("a closed volume's texture is given back before the next one is allocated", async ({ unloaded: viewer, page }) => {
  await page.addInitScript(() => {
    const [{ prototype: device }, { prototype: texture }, { prototype: queue }] = [GPUDevice, GPUTexture, GPUQueue];
    const [create, destroy, done] = [device.createTexture, texture.destroy, queue.onSubmittedWorkDone];
    const tell = (event, { dimension }) => dimension === '3d' && window.events.push(event);
    window.events = [];
    device.createTexture = function (descriptor) { return tell('created', descriptor), create.call(this, descriptor); };
    texture.destroy = function () { return tell('destroyed', this), destroy.call(this); };
    queue.onSubmittedWorkDone = function () { return done.call(this).then(() => void window.events.push('awaited')); };
  });
  await viewer.load();
  await pick(page, series({ ...AXIAL, size: [512, 512, 33], valueAt: ([x]) => x }));
  const events = await page.evaluate(async () => {
    await window.tomolens.open(window.picked, { show: false });
    window.events = [];
    await window.tomolens.close();
    await window.tomolens.open(window.picked, { show: false });
    return window.events;
  });
  expect(events.slice(0, 3)).toEqual(['destroyed', 'awaited', 'created']);
});

test('a large surface goes to a worker, to the GPU and into a workspace in pieces', async ({ unloaded: viewer, page }) => {
  await page.addInitScript(() => {
    const watch = (owner, name, bytesOf) => {
      const original = owner[name];
      owner[name] = function (...parameters) {
        window.largest = Math.max(window.largest ?? 0, bytesOf(...parameters));
        return original.apply(this, parameters);
      };
    };
    watch(Object.getPrototypeOf(Uint8Array.prototype), 'set', (source) => source.byteLength ?? 0);
    watch(GPUQueue.prototype, 'writeBuffer', (buffer, offset, data, start, size) => size ?? data.byteLength);
  });
  await viewer.load();
  // Each bright voxel has an octahedron of its own.
  const valueAt = (point) => (point.every((mm) => Math.floor(mm) % 2 === 0) ? 1000 : 0);
  await pick(page, series({ size: [100, 100, 100], steps: [[1, 0, 0], [0, 1, 0], [0, 0, 1]], valueAt }));
  const { triangles, vertices, largest, savedBytes } = await page.evaluate(async () => {
    const { tomolens } = window;
    const [{ id: volume }] = (await tomolens.open(window.picked, { show: false })).volumes;
    const smoothing = { method: 'taubin', iterations: 1, factor: 0.1 };
    const surface = await tomolens.extractSurface({ volume, level: 500, smoothing, show: false });
    await tomolens.open([new File([await tomolens.exportSurface(surface.id, 'ply')], 'model.ply')], { show: false });
    window.saved = new File([await tomolens.saveWorkspace({ images: true })], 'work.tomolens');
    return { ...surface, largest: window.largest, savedBytes: window.saved.size };
  });
  expect([triangles, vertices]).toEqual([8 * 50 ** 3, 6 * 50 ** 3]);
  expect(largest).toBeLessThan(12 * triangles);
  expect(savedBytes).toBeGreaterThan(triangles);
  const reopened = await page.evaluate(() => window.tomolens.close().then(() => window.tomolens.open([window.saved], { show: false })));
  expect(reopened.problems).toEqual([]);
});

for (const [how, patch, isStreamed] of [['many to a stream', '', true], ['each alone where a browser has no byte streams', 'delete Blob.prototype.stream;', false]]) {
  test(`a series' files are read once, ${how}`, async ({ unloaded: viewer, page }) => {
    const reads = [];
    page.on('console', (message) => message.type() === 'log' && reads.push(message.text().split(' ')));
    await page.route('**/worker-boot.js', async (route) => {
      const tell = `for (const [{ prototype }, name] of [[Blob, 'stream'], [FileReaderSync, 'readAsArrayBuffer']]) {
        const original = prototype[name];
        prototype[name] = function (blob = this) { console.log(name, blob.size); return original.call(this, blob); };
      }`;
      await route.fulfill({ body: tell + patch + (await (await route.fetch()).text()) });
    });
    await viewer.load();
    const files = series({ ...AXIAL, size: [128, 128, 301], valueAt: ([, , z]) => z });
    await pick(page, files);
    const firsts = await page.evaluate(async () => {
      const { volumes: [{ id }] } = await window.tomolens.open(window.picked, { show: false });
      return [...(await window.tomolens.voxels(id)).filter((_, at) => at % 128 ** 2 === 0)];
    });
    expect(firsts).toEqual(files.map((_, slice) => 2 * slice - 300));
    // The first three are read twice, as they do not yet show that their size is common.
    const filesRead = () => Math.round(reads.reduce((sum, [, size]) => sum + Number(size), 0) / files[150].buffer.length);
    await expect.poll(filesRead).toBe(301 + 3);
    expect(new Set(reads.map(([name]) => name))).toEqual(new Set([isStreamed ? 'stream' : 'readAsArrayBuffer']));
    if (isStreamed) expect(reads.length).toBeLessThan(301 / 2);
  });
}

test('opening and closing again and again takes no more memory', async ({ viewer, page }) => {
  await pick(page, series({ ...AXIAL, size: [256, 256, 24], valueAt: ([x]) => x }));
  await viewer.menu('Help', 'Performance');
  const round = async () => {
    await page.evaluate(() => window.tomolens.open(window.picked));
    await expect(figure(page, 'Voxels')).toHaveText('3 MB');
    await page.evaluate(() => window.tomolens.close());
    await viewer.settled();
    return Promise.all(['Page memory', 'Graphics memory'].map((name) => figure(page, name).textContent()));
  };
  await round();
  const [early] = await round();
  for (let done = 0; done < 5; done++) await round();
  const [late, graphics] = await round();
  // The heap never shrinks, and may once find no gap for a volume. A leak would add one in each of the six rounds.
  expect(parseFloat(late) - parseFloat(early)).toBeLessThan(6);
  expect(graphics).toBe('0 kB');
});

test('the benchmark prints figures for this adapter, and changes nothing', async ({ viewer, page }) => {
  await viewer.open(series(AXIAL));
  await viewer.menu('Help', 'Performance');
  await expect(figure(page, 'Graphics')).toHaveText(/\w/);
  await expect(figure(page, '3D frame in motion')).toHaveText(/^\d+ ms for [\d,]+ pixels$/);
  await viewer.button('Run the benchmark').click();
  await viewer.settled();
  await expect(figure(page, 'Series')).toHaveText('65 × 49 × 37');
  for (const mode of ['Composite', 'Maximum', 'First surface']) await expect(figure(page, mode)).toHaveText(/^\d+ ms, \d+ samples a ray$/);
  await expect(figure(page, 'Marching cubes')).toHaveText(/^\d+ ms, [\d,]+ triangles$/);
  await expect(viewer.button('Undo')).toBeDisabled();
});

test('a series of more slices than a texture holds keeps them all in 3D', async ({ viewer: { page } }) => {
  // One bright slice on either side of the bricks' joint, and one at the far end.
  const slices = 2101;
  const valueAt = ([, , z]) => ([-1, 1, 1050].includes(Math.round(z / 0.1)) ? 1000 : 0);
  await pick(page, series({ size: [8, 8, slices], steps: [[4, 0, 0], [0, 4, 0], [0, 0, 0.1]], valueAt }));
  const { notices, rows, triangles } = await page.evaluate(async () => {
    const { id, notices } = (await window.tomolens.open(window.picked, { show: false })).volumes[0];
    const transfer = [{ value: 0, color: [0, 0, 0], opacity: 1 }, { value: 1000, color: [1, 1, 1], opacity: 1 }];
    const rowsAround = async (z) => {
      const camera = { position: [0, -100, z], target: [0, 0, z], up: [0, 0, 1], heightMm: 0.5 };
      const { data } = await window.tomolens.render({ layers: [{ volume: id, transfer }], mode: 'mip', stepMm: 1, width: 1, height: 5, camera });
      return [...data.filter((_, index) => index % 4 === 0)];
    };
    const { triangles } = await window.tomolens.extractSurface({ volume: id, level: 500, show: false });
    return { notices, rows: [...(await rowsAround(0)), ...(await rowsAround(104.8))], triangles };
  });
  expect(notices).toEqual([]);
  expectNear(rows, [0, 255, 0, 255, 0, 255, 0, 0, 0, 0], 2);
  // Each of three closed plates has a vertex above and below each voxel, and 32 around its rim.
  expect(triangles).toBe(3 * (2 * (2 * 64 + 32) - 4));
});
