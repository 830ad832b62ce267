// The main job on Firefox's WebGPU: open, page, draw, extract and export.
import fs from 'node:fs';
import path from 'node:path';
import { AXIAL, MARKER, series } from './support/dicom.js';
import { test } from './support/firefox.js';
import { measureStl } from './support/stl.js';
import { Picture, expect, expectNear, settle } from './support/viewer.js';

test.skip(!process.env.FIREFOX, 'Firefox is not installed');

test('in Firefox, a series opens, pages, draws in 3D and is saved as a closed STL', async ({ firefox: page }, { outputDir }) => {
  const view = (name) => page.waitForSelector(`[aria-label="${name} view"]`);
  const picture = async (name) => {
    await page.evaluate(settle);
    return new Picture(Buffer.from(await (await view(name)).screenshot()));
  };
  const press = (name) => page.locator(`button::-p-text(${name})`).click();
  expect(await page.evaluate(() => window.tomolens.ready)).toEqual({ backend: 'webgpu' });

  fs.mkdirSync(outputDir, { recursive: true });
  const files = series(AXIAL).map(({ name, buffer }) => (fs.writeFileSync(path.join(outputDir, name), buffer), path.join(outputDir, name)));
  await (await page.waitForSelector('[aria-label="Files to open"]')).uploadFile(...files);
  await page.waitForSelector('::-p-text(19 / 37)');
  const bone = (await picture('3D')).blob((red, green, blue) => red > 150 && green > 130 && blue > 100 && red > blue + 15);
  expect(bone.share).toBeGreaterThan(0.01);
  expect([bone.center[0] > 0.6, bone.center[1] < 0.45], "the ball is on the patient's left, towards the head").toEqual([true, true]);

  const first = await picture('Axial');
  await (await view('Axial')).hover();
  for (let notch = 0; notch < 4; notch++) await page.keyboard.press('ArrowUp');
  await page.waitForSelector('::-p-text(15 / 37)');
  expect((await picture('Axial')).difference(first)).toBeGreaterThan(1);

  await page.locator('[role=tab]::-p-text(Surface)').click();
  await press('Make a surface');
  await page.locator('input[type=number][aria-label=Level]').click({ count: 3 });
  await page.keyboard.type('500.5\n');
  await page.evaluate(settle);
  await press('Save as STL');
  const saved = path.join(outputDir, 'Test body Bone 500.5.stl');
  await expect.poll(() => fs.statSync(saved, { throwIfNoEntry: false })?.size).toBeGreaterThan(84);
  const stl = measureStl(fs.readFileSync(saved));
  expect(stl.isClosed).toBe(true);
  expectNear(stl.volume / ((4 / 3) * Math.PI * MARKER.radius ** 3), 1, 0.02);
  expectNear(stl.center, MARKER.center, 0.15);
  expect(await page.evaluate(() => document.querySelector('.message')?.textContent ?? '')).not.toMatch(/WebGL2|failed/);
});
