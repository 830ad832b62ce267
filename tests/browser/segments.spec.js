// Segments, through their tools and the script API.
import { pick } from '../../scripts/lib/browser.js';
import { AXIAL, MARKER, ball, body, series } from './support/dicom.js';
import { measureStl } from './support/stl.js';
import { expect, expectNear, test } from './support/viewer.js';

test.use({ viewport: { width: 1024, height: 640 } });

const ballMl = (radius) => ((4 / 3) * Math.PI * radius ** 3) / 1000;
const NEIGHBOUR = { center: [-12, 6, 10], radius: 6 };
const twoBones = (point) => Math.max(body(point), ball(NEIGHBOUR.center, NEIGHBOUR.radius)(point) || -1000);
const isGreen = (red, green, blue) => green > red + 25 && green > blue + 10;
const isBright = (red, green, blue) => Math.min(red, green, blue) > 60;

/** With the axial view on the slice through both bones. */
async function start(viewer, { maximized = false } = {}) {
  await viewer.open(series({ ...AXIAL, valueAt: twoBones }));
  await viewer.slider('Axial slice').fill('14');
  await viewer.tab('Segment');
  if (maximized) await viewer.view('Axial').dblclick({ position: { x: 60, y: 90 } });
  await viewer.settled();
  const { x, y, width, height } = await viewer.view('Axial').boundingBox();
  const pxPerMm = Math.min(width / (65 * 1.12), height / (61.25 * 1.04));
  const at = ([left, back]) => [x + width / 2 + left * pxPerMm, y + height / 2 + back * pxPerMm];
  const volumes = async () => {
    await expect(viewer.page.getByRole('progressbar')).toBeHidden();
    return viewer.page.evaluate(async () => (await window.tomolens.segments()).map(({ volumeMl }) => volumeMl));
  };
  return { at, pxPerMm, volumes, click: (point) => viewer.page.mouse.click(...at(point)) };
}

async function lasso({ page }, corners) {
  await page.mouse.move(...corners[0]);
  await page.mouse.down();
  for (const corner of corners.slice(1)) await page.mouse.move(...corner);
  await page.mouse.up();
}

test('from a click on a bone to its STL, and back step by step', async ({ viewer }) => {
  const { click, volumes } = await start(viewer);
  const untouched = await viewer.picture('Axial');
  await viewer.button('Region').click();
  await click(MARKER.center);
  await viewer.type('From', 500);
  expect((await viewer.picture('Axial')).difference(untouched)).toBeGreaterThan(0.1);
  expect(await volumes()).toEqual([]);
  await viewer.button('Make the segment').click();
  const grown = await volumes();
  expectNear(grown[0] / ballMl(MARKER.radius), 1, 0.02);
  await viewer.type('The rest', 0);
  expect((await viewer.picture('3D')).blob(isGreen).share).toBeGreaterThan(0.005);
  await expect(viewer.probe('Statistics of the segment')).toContainText(/Maximum\s*1000 HU/);

  await viewer.button('Refine').click();
  await viewer.button('Grow').click();
  const widened = await volumes();
  expectNear(widened[0] / ballMl(MARKER.radius + 1.7), 1, 0.1);
  await viewer.button('Shrink').click();
  const closed = await volumes();

  await viewer.button('Make a surface').click();
  await viewer.settled();
  const stl = measureStl((await viewer.download(() => viewer.button('Save as STL').click())).bytes);
  expect(stl.isClosed).toBe(true);
  expectNear(stl.volume / 1000 / ballMl(MARKER.radius), 1, 0.02);
  expectNear(stl.center, MARKER.center, 0.15);

  for (const expected of [closed, widened, grown, grown, []]) {
    await viewer.undo();
    expect(await volumes()).toEqual(expected);
    await expect(viewer.button('Save as STL')).toBeHidden();
  }
  expect((await viewer.picture('Axial')).difference(untouched)).toBe(0);
});

test('strokes and outlines on two slices are filled in, and the scissors halve the result', async ({ viewer }) => {
  const { at, click, pxPerMm, volumes } = await start(viewer, { maximized: true });
  await viewer.page.keyboard.press('b');
  await viewer.drag(at([-10, -15]), [20 * pxPerMm, 0]);
  expectNear(await volumes(), (2 * (20 * 10 + Math.PI * 25)) / 1000, 0.03);
  await viewer.button('Eraser').click();
  await click([0, -15]);
  expectNear(await volumes(), (2 * 20 * 10) / 1000, 0.03);
  await viewer.undo();
  await viewer.undo();
  expect(await volumes()).toEqual([]);

  const square = [[-9.5, -9.4], [10.5, -9.4], [10.5, 10.6], [-9.5, 10.6]];
  await viewer.button('Outline').click();
  await lasso(viewer, square.map(at));
  await viewer.slider('Axial slice').fill('24');
  for (const corner of [...square, square[0]]) await click(corner);
  expectNear(await volumes(), 1.6, 0.01);
  await viewer.button('Fill between slices').click();
  expectNear(await volumes(), 8.8, 0.05);

  await viewer.page.keyboard.press('m');
  await viewer.button('Scissors').click();
  const leftHalf = [[0.5, 0.2], [0.5, 0.8], [0.2, 0.8], [0.2, 0.2]];
  await lasso(viewer, await Promise.all(leftHalf.map((place) => viewer.at(viewer.view('3D'), place))));
  expectNear(await volumes(), 4.4, 0.5);
});

test('a bone is removed by a click, or shown alone', async ({ viewer }) => {
  const { click, volumes } = await start(viewer);
  const bones = async () => (await viewer.picture('3D')).blob(isBright);
  const both = await bones();
  await viewer.button('Remove bone').click();
  await click(MARKER.center);
  await expect.poll(volumes).toHaveLength(1);
  const rest = await bones();
  expect(rest.center[0]).toBeLessThan(0.45);
  await viewer.choose('In 3D', 'Alone');
  const alone = await bones();
  expect(alone.center[0]).toBeGreaterThan(0.55);
  expectNear((rest.share + alone.share) / both.share, 1, 0.15);
  await viewer.button('Add a segment').click();
  await expect(viewer.page.getByRole('combobox', { name: 'In 3D' })).toHaveValue('In its colour');
  await click([0, 20]);
  await expect(viewer.page.getByRole('alert')).toContainText('no bone at that place');
});

test('the table is gone from 3D, and stays in the numbers', async ({ viewer }) => {
  const trunk = ([x, y]) => (Math.hypot(x / 50, y / 36) < 1 ? 40 : -1000);
  const valueAt = ([x, y]) => (Math.abs(y + (x * x) / 400 - 44) < 2 ? 700 : Math.hypot(x, y) < 8 ? 900 : trunk([x, y]));
  await pick(viewer.page, series({ size: [90, 64, 16], steps: [[2, 0, 0], [0, 2, 0], [0, 0, 4]], valueAt }));
  const volume = await viewer.page.evaluate(async () => (await window.tomolens.open(window.picked)).volumes[0].id);
  await expect(viewer.view('3D')).toContainText('Table removed');
  const [removed, slice] = [await viewer.picture('3D'), await viewer.picture('Axial')];
  const thumbnail = viewer.button('Bone', viewer.page.getByRole('group', { name: 'Presets', exact: true })).locator('canvas');
  const litPixels = () => thumbnail.evaluate((canvas) => canvas.getContext('2d').getImageData(0, 0, 112, 112).data.filter((byte, at) => at % 4 === 0 && byte > 40).length);
  await expect(thumbnail, 'until it is drawn').toHaveCSS('background-image', /gradient/);
  await expect.poll(litPixels).toBeGreaterThan(0);
  const withoutTable = await litPixels();
  await viewer.check('Remove table');
  await expect(viewer.view('3D')).not.toContainText('Table removed');
  await expect.poll(litPixels).toBeGreaterThan(2 * withoutTable);
  expect((await viewer.picture('3D')).blob().share).toBeGreaterThan(3 * removed.blob().share);
  expect((await viewer.picture('Axial')).difference(slice)).toBe(0);
  await viewer.undo();
  await expect(viewer.view('3D')).toContainText('Table removed');

  // A script gets the table unless it asks otherwise. The picture is one ray through the table's edge.
  const scripted = (trim) => viewer.page.evaluate(async ([volume, trim]) => {
    const transfer = [0, 1].map((opacity) => ({ value: 300 + opacity, color: [1, 1, 1], opacity }));
    const camera = { position: [60, 300, 0], target: [60, 0, 0], up: [0, 0, 1], heightMm: 2 };
    const { data } = await window.tomolens.render({ layers: [{ volume, transfer, trim }], mode: 'composite', stepMm: 0.5, width: 1, height: 1, camera });
    return { grey: data[0], ...(await window.tomolens.extractSurface({ volume, level: 300, trim, show: false })) };
  }, [volume, trim]);
  const [whole, trimmed] = [await scripted(undefined), await scripted(true)];
  expect([whole.grey, trimmed.grey]).toEqual([255, 0]);
  expect(trimmed.triangles).toBeGreaterThan(0);
  expect(trimmed.triangles).toBeLessThan(whole.triangles / 3);
});

test('growRegion takes a ball and leaves its neighbour, or says why it cannot', async ({ viewer: { page } }) => {
  await pick(page, series({ ...AXIAL, size: [65, 49, 61], steps: [[1, 0, 0], [0, 0.9, 0], [0, 0, 0.7]], valueAt: twoBones }));
  const { grown, all, refusals } = await page.evaluate(async (seed) => {
    const { open, growRegion, segments } = window.tomolens;
    const request = { volume: (await open(window.picked, { show: false })).volumes[0].id, seed, range: [500, 1000] };
    const faults = [{ seed: [0, 0, 900] }, { seed: [0, 0, -10] }, { range: [9, 1] }, { volume: 'other' }];
    const refusals = await Promise.all(faults.map((fault) => growRegion({ ...request, ...fault }).catch((error) => error.message)));
    return { grown: await growRegion(request), all: await segments(), refusals };
  }, MARKER.center);
  expectNear(grown.volumeMl / ballMl(MARKER.radius), 1, 0.01);
  expectNear(grown.voxels * 0.63, grown.volumeMl * 1000, 1e-3);
  expect(all).toEqual([grown]);
  expect(refusals).toEqual([/outside the volume/, /value, 40, is not in/, /lower one first/, /no volume/].map((cause) => expect.stringMatching(cause)));
});
