// Never a blank or wrong 3D view: the test picture, the way to WebGL2, and the diagnostics.
import { AXIAL, MARKER, file, series } from './support/dicom.js';
import { mainJobOnGeneratedSeries } from './support/main-job.js';
import { axialPixels, dragBetween } from './support/marks.js';
import { expect, needsRelease, test } from './support/viewer.js';
import { REFUSED_RAY_CASTER, UNLIT_RAY_CASTER, backend, rewriteShaders, withoutWebGpu } from './support/webgpu.js';

const TOLD = /draws with WebGL2/;

async function diagnostics(viewer) {
  await viewer.page.context().grantPermissions(['clipboard-read', 'clipboard-write']);
  await viewer.menu('Help', 'Copy diagnostics');
  await expect(viewer.page.getByRole('dialog')).toContainText('Copied.');
  await viewer.page.keyboard.press('Escape');
  return viewer.page.evaluate(() => navigator.clipboard.readText());
}

test.describe('to WebGL2', () => {
  needsRelease();

  test("where the ray caster's shader is refused, the main job runs on WebGL2", async ({ unloaded: viewer, page }) => {
    await page.addInitScript(rewriteShaders, REFUSED_RAY_CASTER);
    await viewer.load();
    expect(await backend(page)).toBe('webgl2');
    await expect(page.getByRole('status')).toContainText(TOLD);
    await viewer.button('Dismiss').click();
    await mainJobOnGeneratedSeries(viewer);
    expect(await diagnostics(viewer)).toMatch(/WebGPU: refused: .*unheard_of.*Moved from WebGPU \w.* to WebGL2.*Adapter: WebGL2.*Test picture: right/s);
  });

  for (const [fault, sabotage, argument] of [
    ['is not offered', withoutWebGpu],
    ['has no adapter', () => (navigator.gpu.requestAdapter = async () => null)],
    ['refuses a device', () => (window.GPUAdapter.prototype.requestDevice = () => Promise.reject(new Error('blocked')))],
    ['draws a plausible but wrong picture', rewriteShaders, UNLIT_RAY_CASTER],
  ]) {
    test(`where WebGPU ${fault}, WebGL2 takes over and says so`, async ({ unloaded, page }) => {
      await page.addInitScript(sabotage, argument);
      await unloaded.load();
      expect(await backend(page)).toBe('webgl2');
      await expect(page.getByRole('status')).toContainText(TOLD);
      expect(await diagnostics(unloaded)).not.toMatch(/https?:|\bat \S+ \(|\.wasm|\.rs\b/);
    });
  }

  test('?webgl asks for it, and for the fast card', async ({ unloaded, page }) => {
    unloaded.address += '?anonymous&webgl';
    await unloaded.load();
    expect(await backend(page)).toBe('webgl2');
    expect(await page.evaluate(() => document.querySelector('.stage canvas').getContext('webgl2').getContextAttributes().powerPreference)).toBe('high-performance');
  });

  test('WebGPU may fail in the midst of an opening, whose texture it has already reserved', async ({ unloaded: viewer, page }) => {
    await page.addInitScript(() => {
      const [{ createTexture }, { postMessage }] = [GPUDevice.prototype, Worker.prototype];
      let switching = Promise.resolve();
      GPUDevice.prototype.createTexture = function (descriptor) {
        if (descriptor.size.depthOrArrayLayers === 300) {
          setTimeout(() => this.createShaderModule({ code: 'refused' }));
          switching = new Promise((resolve) => new MutationObserver(() => document.querySelector('.message') && resolve()).observe(document.body, { childList: true, subtree: true }));
        }
        return createTexture.call(this, descriptor);
      };
      // The workers read on only when WebGL2 has taken over.
      Worker.prototype.postMessage = function (...parameters) { switching.then(() => postMessage.apply(this, parameters)); };
    });
    await viewer.load();
    await viewer.open(series({ size: [33, 25, 300], steps: [[2, 0, 0], [0, 2.5, 0], [0, 0, 0.25]] }));
    await expect(page.getByRole('status')).toContainText(TOLD);
    expect((await viewer.picture('3D')).blob().share).toBeGreaterThan(0.01);
  });

  test("where marching cubes' shader is refused, the surface that was asked for is still made", async ({ unloaded: viewer, page }) => {
    await page.addInitScript(rewriteShaders, ['fn emit_vertices(', 'fn emit_vertices(', '@unheard_of fn emit_vertices(']);
    await viewer.load();
    await viewer.open(series(AXIAL));
    await viewer.tab('Surface');
    await viewer.button('Make a surface').click();
    await expect(page.getByRole('status')).toContainText(TOLD);
    await expect(page.getByRole('group', { name: 'Figures of the surface' }).getByRole('definition').first()).toHaveText(/^\d,\d{3}/);
    await expect(page.getByRole('alert')).toHaveCount(0);
  });

  test('a shader that is refused later costs no work, no undo step and no call of a script', async ({ unloaded: viewer, page }) => {
    await page.addInitScript(rewriteShaders, ['const MODE_AVERAGE = true', 'fn march(', '@unheard_of fn march(']);
    await viewer.load();
    await viewer.open(series(AXIAL));
    const px = await axialPixels(viewer);
    await page.keyboard.press('d');
    await dragBetween(viewer, px(-20, 0), px(10, 0));
    const surface = await page.evaluate(() => window.tomolens.extractSurface({ volume: 'volume-1', level: 500 }));
    const before = await viewer.picture('3D');
    expect(await backend(page)).toBe('webgpu');

    const found = await page.evaluate(async ({ id, center }) => {
      const transfer = [{ value: -1000, color: [1, 1, 1], opacity: 1 }];
      const camera = { position: [0, -200, 0], target: [0, 0, 0], up: [0, 0, 1], heightMm: 9 };
      const { data } = await window.tomolens.render({ layers: [{ volume: 'volume-1', transfer }], mode: 'average', stepMm: 1, width: 1, height: 1, camera });
      return [data[0], (await window.tomolens.exportSurface(id, 'stl')).size, await window.tomolens.valueAt('volume-1', center)];
    }, { ...surface, ...MARKER });
    expect(found).toEqual([255, 84 + 50 * surface.triangles, 1000]);
    await expect(page.getByRole('status')).toContainText(TOLD);
    expect((await viewer.picture('3D')).difference(before)).toBeLessThan(1);
    await expect(page.getByRole('alert')).toHaveCount(0);
    await viewer.undo();
    await expect(viewer.view('Axial')).toContainText(/(29\.\d|30\.\d) mm/);
    await viewer.undo();
    await expect(viewer.view('Axial')).not.toContainText(/(29\.\d|30\.\d) mm/);
  });
});

test('with neither, a message says what to do', async ({ unloaded, page }) => {
  await page.addInitScript(withoutWebGpu);
  await page.addInitScript(() => (HTMLCanvasElement.prototype.getContext = () => null));
  await expect(unloaded.load()).rejects.toThrow(/WebGPU.*WebGL2/);
  await expect(page.getByRole('alert')).toContainText('current Chrome, Edge, Safari or Firefox');
});

test('where nothing draws the test picture rightly, the slices work and the 3D view says why it does not', async ({ unloaded: viewer, page }) => {
  await page.addInitScript(rewriteShaders, UNLIT_RAY_CASTER);
  await page.addInitScript(() => {
    const { getContext } = HTMLCanvasElement.prototype;
    HTMLCanvasElement.prototype.getContext = function (kind, ...rest) { return kind === 'webgl2' ? null : getContext.call(this, kind, ...rest); };
  });
  await viewer.load();
  await viewer.open(series(AXIAL));
  await expect(viewer.view('3D').getByRole('alert')).toContainText('cannot draw a correct 3D picture');
  expect([(await viewer.picture('3D')).blob().share, (await viewer.picture('Axial')).blob().share > 0.1]).toEqual([0, true]);
  await viewer.menu('Save', '3D picture…');
  await viewer.button('Save as PNG').click();
  await expect(page.getByRole('alert').filter({ hasText: 'could not be saved' })).toContainText('cannot draw a correct 3D picture');
});

test('the drop zone and the slices do not wait for the test picture', async ({ unloaded: viewer, page }) => {
  await page.addInitScript(() => {
    const { mapAsync } = GPUBuffer.prototype;
    const released = new Promise((resolve) => (window.release = resolve));
    GPUBuffer.prototype.mapAsync = function (mode, ...rest) {
      return mode === GPUMapMode.READ ? released.then(() => mapAsync.call(this, mode, ...rest)) : mapAsync.call(this, mode, ...rest);
    };
  });
  await page.goto(viewer.address);
  const [chooser] = await Promise.all([page.waitForEvent('filechooser'), viewer.button('Open files').click()]);
  await chooser.setFiles(series(AXIAL));
  await expect(viewer.probe()).toHaveText('40 HU');
  await page.evaluate(() => window.release());
  expect((await viewer.picture('3D')).blob().share).toBeGreaterThan(0.01);
});

test('the diagnostics have the adapter, limits and timings, and nothing of the patient or the files', async ({ viewer, page }) => {
  const planted = series({ ...AXIAL, name: 'Quixwell^Zorbina', description: 'Knorrwood' }).map(({ name, buffer }) => file(`Quixwell ${name}`, buffer));
  await viewer.open([...planted, file('Zorbina.dcm', planted[0].buffer.subarray(0, 400))]);
  const text = await diagnostics(viewer);
  expect(text).toMatch(/Errors.+Adapter: WebG.+3D texture: \d+.+Test picture: right.+3D frame in motion: [\d.]+ ms/s);
  expect(text).not.toMatch(/quixwell|zorbina|knorrwood/i);

  await page.evaluate(() => delete Navigator.prototype.clipboard);
  await viewer.menu('Help', 'Copy diagnostics');
  await expect(page.getByRole('dialog')).toContainText(/has not allowed copying.*Adapter: WebG/s);
});
