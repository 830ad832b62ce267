// Open a CT, page and window it, choose a level, and save its bones.
import { AXIAL, MARKER, series } from './dicom.js';
import { measureStl } from './stl.js';
import { expect, expectNear } from './viewer.js';

/** The grey under the pointer must be the probed value in the window that the view states. */
async function expectGreyOfProbe(viewer, place) {
  await viewer.page.mouse.move(...(await viewer.at(viewer.view('Axial'), place)));
  const [grey] = (await viewer.picture('Axial')).rgb(place);
  const value = parseFloat(await viewer.probe().textContent());
  const [width, level] = (await viewer.view('Axial').getByText(/^W /).textContent()).match(/-?[\d.]+/g).map(Number);
  expectNear(grey, 255 * Math.min(1, Math.max(0, (value - level + 0.5) / (width - 1) + 0.5)), 6);
  return { grey, value, width };
}

export async function mainJob(viewer, { open, slices, firstPage, tissue, level }) {
  const { page } = viewer;
  await open();
  const axial = viewer.view('Axial');
  await expect(axial).toContainText(`${firstPage} / ${slices}`);
  expect((await viewer.picture('3D')).blob().share).toBeGreaterThan(0.01);
  const first = await expectGreyOfProbe(viewer, tissue);
  expectNear(first.value, 40, 40);

  const before = await viewer.picture('Axial');
  for (let notch = 0; notch < 3; notch++) await page.mouse.wheel(0, -100);
  await expect(axial).toContainText(`${firstPage - 3} / ${slices}`);
  await page.keyboard.press('ArrowUp');
  await expect(viewer.slider('Axial slice')).toHaveValue(`${firstPage - 4}`);
  expect((await viewer.picture('Axial')).difference(before)).toBeGreaterThan(0.3);
  await viewer.slider('Axial slice').fill(`${firstPage}`);
  expect((await viewer.picture('Axial')).difference(before)).toBe(0);

  await viewer.drag(await viewer.at(axial, [0.3, 0.3]), [40, 50]);
  const windowed = await expectGreyOfProbe(viewer, tissue);
  expect(windowed.width).toBeGreaterThan(first.width);
  expect(windowed.grey).toBeLessThan(first.grey - 20);
  await expect(viewer.button('Undo')).toBeDisabled();

  await viewer.tab('Surface');
  await viewer.button('Make a surface').click();
  const figures = page.getByRole('group', { name: 'Figures of the surface' }).getByRole('definition').first();
  const triangles = async () => {
    await viewer.settled();
    return parseInt((await figures.textContent()).replaceAll(',', ''));
  };
  const atFirstLevel = await triangles();
  await viewer.drag(await viewer.at(viewer.slider('Level'), [0.58, 0.5]), [10, 0]);
  expect(await triangles()).not.toBe(atFirstLevel);
  await viewer.type('Level', level);
  const count = await triangles();
  expect((await viewer.picture('3D')).blob().share).toBeGreaterThan(0.01);

  const { name, bytes } = await viewer.download(() => viewer.button('Save as STL').click());
  const stl = measureStl(bytes);
  expect(name).toMatch(new RegExp(`Bone ${level}\\.stl$`));
  expect(stl).toMatchObject({ triangles: count, isClosed: true });
  return stl;
}

export async function mainJobOnGeneratedSeries(viewer) {
  const open = () => viewer.open(series(AXIAL), () => viewer.button('Open files').click());
  const stl = await mainJob(viewer, { open, slices: 37, firstPage: 19, tissue: [0.35, 0.62], level: 500.5 });
  expectNear(stl.volume / ((4 / 3) * Math.PI * MARKER.radius ** 3), 1, 0.02);
  expectNear(stl.center, MARKER.center, 0.15);
  return stl;
}
