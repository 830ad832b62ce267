// The 3D view's controls and the transfer-function studio.
import { AXIAL, file, series } from './support/dicom.js';
import { Picture, expect, expectNear, test } from './support/viewer.js';

const isLit = (red, green, blue) => red + green + blue > 60;
const covered = async (viewer) => (await viewer.picture('3D')).blob(isLit).share;
const preset = (viewer, name) => viewer.button(name, viewer.page.getByRole('group', { name: 'Presets', exact: true }));

test.beforeEach(async ({ viewer }) => {
  await viewer.open(series(AXIAL));
  await viewer.button('Camera').click();
  await viewer.check('Crosshair in 3D');
  await viewer.button('Parallel').click();
});

test('a preset, a curve edit and a crop each change the picture, and undo one by one', async ({ viewer, page }) => {
  const bone = await covered(viewer);
  await preset(viewer, 'Skin').click();
  const skin = await covered(viewer);
  expectNear(skin / bone, (31 * 35) / 10.4 ** 2, 1.5);

  // With its first two points at no opacity and beyond soft tissue, the skin is gone.
  const diagram = page.getByRole('group', { name: 'Transfer function diagram' });
  await viewer.drag(await viewer.at(viewer.button('Shift the whole curve')), [80, 0]);
  expectNear((await covered(viewer)) / bone, 1, 0.2);
  await viewer.undo();
  await page.mouse.click(...(await viewer.at(diagram, [0.9, 0.5])));
  await expect(viewer.button('Opacity point 6')).toHaveAttribute('aria-pressed', 'true');
  await viewer.type('Point opacity', 12);
  await viewer.button('Opacity point 6').press('Shift+ArrowUp');
  expect(Number(await viewer.field('Point opacity').inputValue())).toBeGreaterThan(15);
  // A field that goes while it holds typed text must not break the page.
  await viewer.field('Point value').fill('1234');
  await viewer.drag(await viewer.at(diagram, [0.1, 0.3]), [8, 0]);
  await viewer.button('Opacity point 6').press('Delete');
  await expect(viewer.button('Opacity point 6')).toHaveCount(0);
  for (let step = 0; step < 4; step++) await viewer.undo();
  await expect(preset(viewer, 'Skin')).toHaveAttribute('aria-pressed', 'true');

  await viewer.button('Crop').click();
  const coronal = viewer.view('Coronal');
  const [from, [, middle]] = [await viewer.at(coronal.locator('[data-handle="5"]')), await viewer.at(coronal)];
  await viewer.drag(from, [0, middle - from[1]]);
  const cropped = (await viewer.picture('3D')).blob(isLit);
  expectNear(cropped.share / skin, 0.5, 0.02);
  expect(cropped.center[1]).toBeGreaterThan(0.6);
  await viewer.undo();
  expectNear(await covered(viewer), skin, 0.005);
  await viewer.undo();
  await viewer.undo();
  expectNear(await covered(viewer), bone, 0.005);
});

test('a colour from the wheel or a photograph, applied on request, is kept as a preset across a reload', async ({ viewer, page }) => {
  const isBlue = (red, green, blue) => blue > 60 && blue > 2 * red;
  await preset(viewer, 'Skin').click();
  const before = await viewer.picture('3D');
  await viewer.button('Editor options').click();
  await viewer.check('Apply changes at once');
  await viewer.button('Colour point 1').click();
  await page.mouse.click(...(await viewer.at(page.getByRole('img', { name: 'Colour wheel' }), [0.27, 0.1])));
  await expect(page.getByRole('textbox', { name: 'Colour code' })).toHaveValue(/^#[0-2].[0-2].d5$/);
  const photo = await page.evaluate(() => {
    const context = new OffscreenCanvas(8, 4).getContext('2d');
    Object.assign(context, { fillStyle: '#1020e0' }).fillRect(0, 0, 8, 4);
    return context.canvas.convertToBlob().then(async (blob) => new Uint8Array(await blob.arrayBuffer()));
  });
  await viewer.open([file('photo.png', photo)], () => viewer.button('From a photo…').click());
  for (const point of [2, 3]) {
    await viewer.button(`Colour point ${point}`).focus();
    await page.getByRole('img', { name: 'Photograph to take colours from' }).click();
    await expect(page.getByRole('textbox', { name: 'Colour code' })).toHaveValue('#1020e0');
  }
  expect((await viewer.picture('3D')).difference(before)).toBeLessThan(0.5);
  await viewer.button('Apply').click();
  const blue = (await viewer.picture('3D')).blob(isBlue).share;
  expect(blue).toBeGreaterThan(0.25);

  await viewer.menu('Preset actions', 'Save as a new preset…');
  await page.getByRole('textbox', { name: 'Name' }).fill('<i>Blue</i>');
  await viewer.button('Keep in this browser').click();
  const exported = await viewer.download(() => viewer.menu('Preset actions', 'Export this one'));
  expect(JSON.parse(exported.bytes)).toMatchObject({ version: 1, presets: [{ name: '<i>Blue</i>' }] });

  await viewer.load();
  await viewer.open(series(AXIAL));
  await preset(viewer, '<i>Blue</i>').click();
  expectNear((await viewer.picture('3D')).blob(isBlue).share, blue, 0.04);
  await viewer.menu('Preset actions', 'Rename or describe…');
  await page.getByRole('textbox', { name: 'Name' }).fill('Sky');
  await page.keyboard.press('Enter');
  await viewer.menu('Preset actions', 'Delete');
  await expect(preset(viewer, 'Sky')).toHaveCount(0);
  await viewer.button('Bring it back').click();
  await viewer.open([file(exported.name, exported.bytes), file('bad.txt', '[Bad]\nRGB\n0 0 0 0\n50 1 x 0\n')]);
  await expect(preset(viewer, 'Sky')).toBeVisible();
  await expect(preset(viewer, '<i>Blue</i>')).toHaveAttribute('aria-pressed', 'true');
  await expect(page.getByRole('alert')).toContainText(/bad\.txt.*ine 4/);
});

test('tissues from the histogram can be hidden, and a region shows a border', async ({ viewer, page }) => {
  await viewer.button('Find tissues').click();
  const all = await covered(viewer);
  await viewer.button('Hide Soft tissue').click();
  const bone = await covered(viewer);
  expect(all / bone).toBeGreaterThan(4);

  await viewer.button('Regions').click();
  await viewer.drag(await viewer.at(page.getByRole('group', { name: 'Transfer function diagram' }), [0.1, 0.72]), [70, -95]);
  expect((await covered(viewer)) / bone).toBeGreaterThan(4);
  await viewer.undo();
  expectNear(await covered(viewer), bone, 0.005);
});

test('modes, the clip plane, standard views and flight', async ({ viewer, page }) => {
  await viewer.choose('Mode', 'Maximum (MIP)');
  expectNear((await viewer.picture('3D')).rgb([0.4, 0.6])[0], 123, 1);
  await viewer.view('3D').hover();
  await viewer.button('Posterior view').click();
  expect((await viewer.picture('3D')).blob((red) => red > 250).center[0]).toBeLessThan(0.4);

  await preset(viewer, 'Skin').click();
  await viewer.button('Cut').click();
  await viewer.check('Clip plane');
  await viewer.check('Slice on the cut face');
  expectNear((await viewer.picture('3D')).rgb([0.6, 0.6]), [123, 123, 123], 1);
  await expect(viewer.view('Axial').locator('.handle.clip')).toHaveCount(2);
  await viewer.check('Clip plane');

  await viewer.button('Fly').click();
  for (const key of 'wwwd') await page.keyboard.press(key);
  await expect(viewer.probe('Position')).toHaveText(/R 1\.5 +A 4\.5 +S 0\.0 mm/);
  expect(await covered(viewer)).toBe(1);
});

test('the 3D view saves as a picture of any size and as a video that plays', async ({ viewer, page }) => {
  await viewer.menu('Save', '3D picture…');
  await viewer.field('Width').fill('1100');
  await viewer.field('Height').fill('90');
  const png = new Picture((await viewer.download(() => viewer.button('Save as PNG').click())).bytes);
  expect([png.width, png.height]).toEqual([1100, 90]);
  expect(png.blob(isLit).center[0]).toBeGreaterThan(0.5);

  for (const [format, extension, codec] of [['MP4 (H.264), for slides', 'mp4', 'avc1'], ['WebM (VP8)', 'webm', 'V_VP8']]) {
    await viewer.menu('Save', 'Turntable video…');
    for (const [name, value] of Object.entries({ Width: '96', Height: '64', 'One turn': '1' })) await viewer.field(name).fill(value);
    await viewer.choose('Format', format);
    const { name, bytes } = await viewer.download(() => viewer.button('Save the video').click());
    expect([name, bytes.toString('latin1', 0, 900)]).toEqual([expect.stringMatching(`turntable.${extension}$`), expect.stringContaining(codec)]);
    // The viewer's own policy allows no media.
    const player = await page.context().newPage();
    const video = await player.evaluate(async (bytes) => {
      const video = Object.assign(document.createElement('video'), { src: URL.createObjectURL(new Blob([bytes])) });
      await new Promise((onloadeddata, onerror) => Object.assign(video, { onloadeddata, onerror }));
      const context = new OffscreenCanvas(96, 64).getContext('2d');
      const sides = [];
      for (const currentTime of [0.01, 0.5]) {
        await new Promise((onseeked) => Object.assign(video, { onseeked, currentTime }));
        context.drawImage(video, 0, 0);
        const [left, right] = [0, 48].map((x) => context.getImageData(x, 0, 48, 64).data.reduce((sum, byte) => sum + byte));
        sides.push(left > right ? 'left' : 'right');
      }
      return { size: [video.videoWidth, video.videoHeight], duration: video.duration, sides };
    }, new Uint8Array(bytes));
    expect(video).toEqual({ size: [96, 64], duration: 1, sides: ['right', 'left'] });
    await player.close();
  }
});

test('cinematic light shows its progress and goes on, and a video flies between bookmarks', async ({ viewer, page }) => {
  await viewer.button('Advanced').click();
  await viewer.type('Samples', 2);
  const direct = await viewer.picture('3D');
  await page.evaluate(() => window.tomolens.run('add-bookmark'));
  await viewer.check('Cinematic light');
  await expect(viewer.view('3D')).toContainText('Light: 2 samples');
  await viewer.button('Go on').click();
  await expect(viewer.view('3D')).toContainText('Light: 8 samples');
  expect((await viewer.picture('3D')).difference(direct)).toBeGreaterThan(0);

  await page.evaluate(() => window.tomolens.run('add-bookmark'));
  await viewer.menu('Save', 'Flight between bookmarks…');
  for (const [name, value] of Object.entries({ Width: '64', Height: '64', 'To the next': '1' })) await viewer.field(name).fill(value);
  expect((await viewer.download(() => viewer.button('Save the video').click())).name).toMatch(/flight\.(mp4|webm)$/);
  await expect(viewer.view('3D')).toContainText('Light: 8 samples');
});

// The native tests know each option's answer. This one shows that a browser's shader compiler agrees.
test('the advanced options draw much the same body', async ({ viewer, page }) => {
  await preset(viewer, 'Skin').click();
  await viewer.button('Advanced').click();
  await viewer.page.getByRole('group', { name: 'At rest' }).getByLabel('Resolution').selectOption('100%');
  const plain = await viewer.picture('3D');
  const changes = [
    () => viewer.choose('Interpolation', 'Tricubic'),
    () => viewer.choose('Classification', 'Pre-integrated'),
    () => viewer.choose('Neighbours', '26'),
    () => viewer.choose('Computed', 'Once, and stored'),
    () => viewer.check('Smooth the volume'),
  ];
  for (const change of changes) {
    await change();
    const difference = (await viewer.picture('3D')).difference(plain);
    expect([difference > 0, difference < 8]).toEqual([true, true]);
    await viewer.undo();
  }
  await viewer.check('Smooth the volume');
  await expect(page.getByText(/^Graphics memory/)).toHaveText('Graphics memory 943 kB: volume 472 kB, filtered copy 472 kB.');

  await viewer.undo();
  await preset(viewer, 'Bone').click();
  await viewer.check('Slice planes in 3D');
  expectNear((await viewer.picture('3D')).rgb([0.4, 0.6]), [123, 123, 123], 1);
});

test('a finger moves a point of the curve, and two zoom a slice', async ({ viewer, page }) => {
  const protocol = await page.context().newCDPSession(page);
  const swipe = async (...fingers) => {
    for (const [type, share] of [['touchStart', 0], ['touchMove', 0.5], ['touchMove', 1], ['touchEnd']]) {
      const touchPoints = type === 'touchEnd' ? [] : fingers.map(([[x, y], [right, down]], id) => ({ id, x: x + right * share, y: y + down * share }));
      await protocol.send('Input.dispatchTouchEvent', { type, touchPoints });
    }
  };
  await swipe([await viewer.at(viewer.button('Opacity point 4')), [0, 55]]);
  expectNear(Number(await viewer.field('Point opacity').inputValue()), 24, 1);

  const before = (await viewer.picture('Axial')).blob().share;
  const [x, y] = await viewer.at(viewer.view('Axial'), [0.5, 0.4]);
  await swipe([[x - 80, y], [40, 0]], [[x + 80, y], [-40, 0]]);
  expectNear((await viewer.picture('Axial')).blob().share / before, 0.25, 0.01);
});
