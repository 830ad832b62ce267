// By keyboard, by touch, on a phone, and as axe-core sees it.
import fs from 'node:fs';
import { AXIAL, MARKER, series } from './support/dicom.js';
import { axialPixels, dragBetween } from './support/marks.js';
import { expect, test } from './support/viewer.js';

async function expectAccessible(page, what) {
  if (!(await page.evaluate(() => 'axe' in window))) await page.evaluate(fs.readFileSync('node_modules/axe-core/axe.min.js', 'utf8'));
  const { violations } = await page.evaluate(() => window.axe.run({ preload: false, resultTypes: ['violations'] }));
  const serious = violations.filter(({ impact }) => ['serious', 'critical'].includes(impact));
  expect.soft(serious.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html.slice(0, 160)}`)), what).toEqual([]);
}

const overflow = (bar) => bar.evaluate((element) => Math.max(0, element.scrollWidth - window.innerWidth));

async function command(page, words) {
  await expect(page.locator('dialog')).toHaveCount(0);
  await page.keyboard.press('Control+k');
  await expect(page.getByRole('combobox', { name: 'Command' })).toBeFocused();
  await page.keyboard.type(words);
  await page.keyboard.press('Enter');
}

test('axe-core finds nothing serious on any panel, menu or dialog', async ({ viewer, page }) => {
  await expectAccessible(page, 'the empty page');
  await viewer.open([...series(AXIAL), ...series({ ...AXIAL, number: 2 })]);
  await page.evaluate(async (seed) => {
    await window.tomolens.growRegion({ volume: 'volume-1', seed, range: [500, 2000] });
    await window.tomolens.extractSurface({ volume: 'volume-1', level: 500 });
  }, MARKER.center);
  const px = await axialPixels(viewer);
  await page.keyboard.press('d');
  await dragBetween(viewer, px(-20, 0), px(10, 5));
  for (const tab of ['Slices', 'Volume', 'Surface', 'Segment', 'Measure', 'Plan', 'Compare']) {
    await viewer.tab(tab);
    const folded = page.locator('.fold-title[aria-expanded=false]');
    while (await folded.count()) await folded.first().click();
    await expectAccessible(page, tab);
  }
  for (const menu of ['Open', 'Layout', 'Save', 'Privacy']) {
    await viewer.button(menu).first().click();
    await expectAccessible(page, menu);
    await page.keyboard.press('Escape');
  }
  await page.keyboard.press('Control+k');
  await expectAccessible(page, 'the palette');
  await page.keyboard.press('Escape');
  for (const words of ['mouse and keys', 'tags', 'report', 'web page', '3D picture', 'diagnostics']) {
    await command(page, words);
    await expect(page.getByRole('dialog')).toBeVisible();
    await expectAccessible(page, words);
    await page.keyboard.press('Escape');
  }
  await command(page, 'performance');
  await command(page, 'begin blinded');
  await expectAccessible(page, 'a blinded reading');
});

test('the keyboard alone goes from the empty page to an STL, and focus always shows', async ({ viewer, page }) => {
  await command(page, 'demo');
  await expect(viewer.view('3D')).toContainText('Synthetic');
  await command(page, 'panel surface');
  const make = viewer.button('Make a surface');
  await expect(make).toBeVisible();
  for (let stops = 0; !(await make.evaluate((button) => button === document.activeElement)); stops++) {
    expect(stops).toBeLessThan(80);
    await page.keyboard.press('Tab');
    const { name, isMarked } = await page.evaluate(() => {
      const focused = document.activeElement;
      const isMarked = focused === document.body || Boolean(focused.closest('.number')) || getComputedStyle(focused).outlineStyle !== 'none';
      return { name: focused.outerHTML.slice(0, 120), isMarked };
    });
    expect(isMarked, name).toBe(true);
  }
  await page.keyboard.press('Enter');
  await viewer.settled();
  expect((await viewer.download(() => command(page, 'surfaces stl'))).name).toMatch(/\.stl$/);

  await page.keyboard.press('Control+k');
  await page.keyboard.type('window contrast');
  await page.keyboard.press('ArrowDown');
  await expect(page.getByRole('option', { selected: true })).toHaveText(/^Window: Soft tissue/);
  await page.keyboard.type('zzz');
  await expect(page.getByRole('dialog')).toContainText('No command matches');
});

test('the toolbar fits at every width', async ({ viewer, page }) => {
  await viewer.open(series(AXIAL));
  for (const width of [1260, 1200, 1180, 1120, 1024, 960, 720, 360]) {
    await page.setViewportSize({ width, height: 640 });
    expect.soft(await overflow(page.getByRole('banner')), `${width} px`).toBe(0);
  }
});

test.describe('on a phone', () => {
  test.use({ viewport: { width: 390, height: 760 }, hasTouch: true, isMobile: true, reducedMotion: 'reduce' });

  test('one view fills the screen, two fingers zoom it, and the panels slide in', async ({ viewer, page }) => {
    await viewer.open(series(AXIAL), () => viewer.button('Open files').tap());
    await expect(page.getByRole('region', { name: / view$/ })).toHaveCount(1);
    const [view, tabs] = [await viewer.view('Axial').boundingBox(), await page.getByRole('group', { name: 'View', exact: true }).boundingBox()];
    expect(tabs.y).toBeGreaterThanOrEqual(view.y + view.height);
    const before = (await viewer.picture('Axial')).blob().share;
    const [x, y] = await viewer.at(viewer.view('Axial'));
    const touch = await page.context().newCDPSession(page);
    for (const [type, apart] of [['touchStart', 120], ['touchMove', 90], ['touchMove', 60], ['touchEnd']]) {
      await touch.send('Input.dispatchTouchEvent', { type, touchPoints: apart ? [-1, 1].map((side, id) => ({ id, x: x + side * apart, y })) : [] });
    }
    expect((await viewer.picture('Axial')).blob().share / before).toBeCloseTo(0.25, 1);
    expect(await overflow(page.getByRole('banner'))).toBe(0);
    await viewer.button('Settings').tap();
    await expect(page.getByRole('tab', { name: 'Volume' })).toBeVisible();
    await expectAccessible(page, 'the phone');
  });
});
