// The script API against known answers.
import { pick } from '../../scripts/lib/browser.js';
import { AXIAL, MARKER, SAGITTAL, ball, file, series } from './support/dicom.js';
import { measureStl } from './support/stl.js';
import { expect, expectNear, test } from './support/viewer.js';

const WHITE = [1, 1, 1];
const FROM_FRONT = { position: [0, -300, 0], target: [0, 0, 0], up: [0, 0, 1], heightMm: 80 };

async function open(page, files, options = { show: false }) {
  await pick(page, files);
  return page.evaluate((options) => window.tomolens.open(window.picked, options), options);
}

const call = (page, name, ...parameters) => page.evaluate(([name, parameters]) => window.tomolens[name](...parameters), [name, parameters]);

/** The red of the pixel at this many millimetres to the right and up, from 0 to 1. */
function shade(page, volume, transfer, request, [right, up] = [0, 0]) {
  return page.evaluate(async ([request, index]) => (await window.tomolens.render(request)).data[4 * index] / 255, [
    { layers: [{ volume, transfer }], mode: 'composite', stepMm: 0.5, width: 100, height: 80, camera: FROM_FRONT, ...request },
    (40 - up) * 100 + 50 + right,
  ]);
}

test('open, voxels, valueAt and close', async ({ viewer, page }) => {
  expect(await page.evaluate(() => window.tomolens.ready)).toEqual({ backend: 'webgpu' });
  const { volumes, problems } = await open(page, [...series(AXIAL), file('README.TXT', 'Insert the disc.')]);
  const { id } = volumes[0];
  expect({ volumes, problems }).toEqual({
    volumes: [{ id, modality: 'CT', description: 'Test body', size: [65, 49, 37], phases: 1, unit: 'HU', notices: [] }],
    problems: [],
  });
  await expect(viewer.view('Axial')).toContainText('Drag a series here');
  expect([await call(page, 'valueAt', id, MARKER.center), await call(page, 'valueAt', id, [-14, -8, 10]), await call(page, 'valueAt', id, [0, 0, 38])]).toEqual([1000, 40, null]);
  const found = await page.evaluate(async (id) => window.tomolens.voxels(id).then((values) => [values.length, values[0], values[(23 * 49 + 18) * 65 + 46]]), id);
  expect(found).toEqual([65 * 49 * 37, -1000, 1000]);

  await call(page, 'close');
  await expect(call(page, 'voxels', id)).rejects.toThrow(`no volume "${id}" is open`);
  await expect(page.getByRole('heading', { name: 'Drop a scan here' })).toBeVisible();
  expect((await open(page, [file('README.TXT', 'Insert the disc.')])).problems).toMatchObject([{ file: 'README.TXT' }]);
});

for (const isModest of [false, true]) {
  test(`every mode and classification renders its known answer${isModest ? ', with no optional feature' : ''}`, async ({ unloaded, page }) => {
    if (isModest) await page.addInitScript(() => Object.defineProperty(window.GPUAdapter.prototype, 'features', { get: () => new Set() }));
    await unloaded.load();
    // Along a ray: 30 mm of 200 HU, then 31.25 mm of 600 HU.
    const [{ id }] = (await open(page, series({ ...AXIAL, valueAt: ([, y]) => (y < 0 ? 200 : 600) }))).volumes;
    for (const [classification, stepMm] of [['post', 0.3], ['post', 7], ['pre', 2], ['preintegrated', 5]]) {
      expectNear(await shade(page, id, [{ value: 0, color: WHITE, opacity: 0.02 }], { classification, stepMm }), 1 - 0.98 ** 61.25, 0.004);
    }
    const ramp = [{ value: 0, color: [0, 0, 0], opacity: 0.5 }, { value: 1000, color: WHITE, opacity: 0.5 }];
    for (const [mode, value] of [['mip', 600], ['minip', 200], ['average', 404], ['closest-vessel', 600]]) {
      expectNear(await shade(page, id, ramp, { mode, threshold: 100 }), value / 2000, 0.004);
    }
    expect(await shade(page, id, ramp, { mode: 'mip' }, [40, 0])).toBe(0);
    const camera = { ...FROM_FRONT, heightMm: undefined, fovDegrees: 14 };
    const shading = { ambient: 0.1, diffuse: 0.5, specular: 0.2, shininess: 10 };
    expectNear(await shade(page, id, [{ value: 399, color: WHITE, opacity: 0 }, { value: 401, color: WHITE, opacity: 1 }], { camera, shading }), 0.8, 0.01);
  });
}

for (const [stored, grid] of Object.entries({ axially: AXIAL, sagittally: SAGITTAL })) {
  test(`a sphere stored ${stored} exports closed, true to scale and in its place`, async ({ viewer, page }) => {
    const center = [3.3, -2.1, 4.7];
    const [{ id }] = (await open(page, series({ ...grid, valueAt: ball(center, 20) }))).volumes;
    const surface = await call(page, 'extractSurface', { volume: id, level: 500 });
    const bytes = await page.evaluate(async (id) => new Uint8Array(await (await window.tomolens.exportSurface(id, 'stl')).arrayBuffer()), surface.id);
    const stl = measureStl(Buffer.from(bytes));
    expect(stl).toMatchObject({ isClosed: true, triangles: surface.triangles });
    expect(surface.vertices).toBe(surface.triangles / 2 + 2);
    expectNear(stl.volume / ((4 / 3) * Math.PI * 20 ** 3), 1, 0.02);
    expectNear(stl.center, center, 0.15);
    expect((await viewer.picture('3D')).blob().share).toBeGreaterThan(0.2);
  });
}

test('a call that cannot be done names its cause', async ({ viewer, page }) => {
  const [{ id }] = (await open(page, series(AXIAL))).volumes;
  const transfer = [{ value: 0, color: WHITE, opacity: 1 }];
  await expect(call(page, 'extractSurface', { volume: id, level: 5000 })).rejects.toThrow('no voxel lies above this level');
  await expect(call(page, 'exportSurface', 'surface-0', 'stl')).rejects.toThrow('there is no surface');
  await expect(call(page, 'valueAt', id, [0, 0, 0], 1)).rejects.toThrow('has no phase 1');
  await expect(call(page, 'valueAt', id, 'here')).rejects.toThrow('point');
  await expect(call(page, 'open', [1])).rejects.toThrow('list of File objects');
  await expect(shade(page, id, [], {})).rejects.toThrow('at least one point');
  await expect(shade(page, id, transfer, { stepMm: 1e-9 })).rejects.toThrow('stepMm must be at least');
  await expect(shade(page, id, transfer, { mode: 'fancy' })).rejects.toThrow('fancy');
  await expect(shade(page, id, transfer, { camera: { ...FROM_FRONT, up: [0, 1, 0] } })).rejects.toThrow('up must not lie');
  expect(await page.evaluate(() => window.tomolens.voxels(7).catch((error) => error instanceof Error))).toBe(true);
  await page.getByTitle('Click to show it').click();
  await expect(viewer.button('Undo')).toBeDisabled();
});

test('every promise settles, and a rejection has a code', async ({ viewer: { page } }) => {
  const [{ id: volume }] = (await open(page, series(AXIAL))).volumes;
  const codes = await page.evaluate(async (volume) => {
    const { tomolens, picked } = window;
    const cyclic = { volume: 'none', level: 500 };
    cyclic.self = cyclic;
    const calls = [
      tomolens.open([{ name: 'x.json' }]),
      tomolens.open(picked[0]),
      tomolens.extractSurface({ volume, get level() { throw new Error('mine'); } }),
      tomolens.extractSurface(new Proxy({}, { get() { throw undefined; } })),
      tomolens.valueAt(volume, { *[Symbol.iterator]() { for (;;) yield 0; } }),
      tomolens.extractSurface(cyclic),
      tomolens.valueAt(volume, new Float64Array(3)),
      tomolens.segments(new MouseEvent('click'), document.body, window, new Float32Array(2 << 20)),
      tomolens.extractSurface(new (class { volume = volume; show = false; get level() { return 500; } })()),
    ];
    return Promise.all(calls.map((call) => call.then(() => 'done', (error) => error instanceof Error && error.code)));
  }, volume);
  expect(codes).toEqual([...Array(5).fill('invalid-request'), 'unknown-volume', 'done', 'done', 'done']);
});

test('a script drives the views that the user sees, and hears what the user does', async ({ viewer, page }) => {
  await page.evaluate(() => {
    window.heard = [];
    window.listener = ({ type }) => window.heard.push(type);
    for (const type of ['opened', 'change']) window.tomolens.addEventListener(type, window.listener);
  });
  const heard = () => page.evaluate(() => [...new Set(window.heard.splice(0))].sort());
  await viewer.open(series(AXIAL));
  expect(await heard()).toEqual(['change', 'opened']);
  await call(page, 'setView', 0, { crosshair: MARKER.center });
  await expect(viewer.probe()).toHaveText('1000 HU');
  await page.evaluate(() => window.tomolens.removeEventListener('change', window.listener));
  await heard();
  await call(page, 'setView', 0, { crosshair: [0, 0, 0] });
  await expect(viewer.probe()).toHaveText('40 HU');
  expect(await heard()).toEqual([]);
});
