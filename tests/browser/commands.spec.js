// Every control on the page is in the one list of commands, and the palette leads to each.
import { AXIAL, series } from './support/dicom.js';
import { expect, test } from './support/viewer.js';

/**
 * In the page: the controls that the list lacks. A control belongs to the list if it lies in an element that names a
 * command, or in one whose label ends the title of a setting of the open tab.
 */
async function unlisted() {
  const commands = await window.tomolens.commands();
  const tab = document.querySelector('[role=tab][aria-selected=true]')?.title;
  const ids = new Set(commands.map(({ id }) => id));
  const settings = new Set(commands.map(({ title }) => title.split(' › ')).filter(([first]) => first === tab).map((path) => path.at(-1)));
  const isListed = (element) => element && (
    element.dataset.command ? ids.has(element.dataset.command)
      : (element.closest('.panels') && settings.has(element.dataset.setting ?? element.ariaLabel)) || isListed(element.parentElement));
  // These only show other controls.
  const reveals = '[aria-haspopup], .fold-title, .opens-drawer *, input[type=file]';
  const controls = document.querySelectorAll(`.app :is(button, input, select, textarea, [role=slider]):not(${reveals})`);
  return [...controls].filter((control) => !isListed(control)).map((control) => `${tab}: ${control.ariaLabel ?? (control.textContent || control.outerHTML)}`);
}

async function unfold(page) {
  const folded = page.locator('.fold-title[aria-expanded=false]');
  while (await folded.count()) await folded.first().click();
}

test('no control does something that the list of commands lacks', async ({ viewer, page }) => {
  const missing = new Set();
  const look = async () => (await page.evaluate(unlisted)).forEach((control) => missing.add(control));
  const run = async (...commands) => {
    for (const command of commands) await page.evaluate((command) => window.tomolens.run(command), command);
    await unfold(page);
    await look();
  };
  await look();
  await viewer.open([...series({ ...AXIAL, phases: 2 }), ...series({ ...AXIAL, number: 2, description: 'Second' })]);
  await page.evaluate(async () => {
    const [{ volume }] = await window.tomolens.views();
    await window.tomolens.measure({ volume, kind: 'distance', points: [[0, 0, 0], [9, 0, 0]] });
    for (const range of [[500, 2000], [0, 100]]) await window.tomolens.growRegion({ volume, seed: range[0] ? [14, -8, 10] : [0, 9, 0], range });
  });
  await run('panel-slices', 'slab-mip', 'cine', 'performance');
  await run('performance', 'panel-volume', 'crop');
  await run('make-surface', 'ready-to-print', 'finish-label', 'finish-cut');
  for (const tool of ['bone', 'region', 'threshold', 'seeds', 'brush', 'outline', 'scissors']) await run(`segment-${tool}`, 'panel-segment');
  await run('panel-measure', 'measure-polyline');
  await run('panel-plan', 'new-resection');
  await run('new-needle');
  for (const share of [0.4, 0.6]) await page.mouse.click(...await viewer.at(viewer.view('Axial'), [share, 0.45]));
  await run();
  await page.evaluate(async () => {
    const [{ volume }] = await window.tomolens.views();
    await window.tomolens.centreline({ volume, from: [14, -8, 4], to: [14, -8, 16] });
  });
  await run('slab-mip');
  await run('panel-compare', 'fuse');
  await run('panel-slices');
  await run('open-metaballs', 'panel-design', 'add-ball');
  for (const menu of await page.locator('[aria-haspopup]:visible:enabled').all()) {
    await menu.click();
    await look();
    await page.keyboard.press('Escape');
  }
  expect([...missing]).toEqual([]);

  await page.evaluate(() => document.querySelector('.toolbar').append(Object.assign(document.createElement('button'), { textContent: 'Stray' })));
  expect(await page.evaluate(unlisted)).toEqual(['Design: Stray']);
});

test('the palette runs a command by a synonym, and leads to a setting in a folded section', async ({ viewer, page }) => {
  await viewer.open(series(AXIAL));
  const choose = async (words) => {
    await page.keyboard.press('Control+k');
    await page.keyboard.type(words);
    await page.keyboard.press('Enter');
  };
  const before = await viewer.picture('Axial');
  await choose('invert');
  expect((await viewer.picture('Axial')).difference(before)).toBeGreaterThan(30);
  await choose('fog');
  await expect(page.locator('[data-setting="Depth cue"] :focus')).toBeInViewport();
  await choose('export stl');
  await expect(page.getByRole('option', { selected: true, disabled: true })).toContainText('Not available now');
  await page.keyboard.press('Escape');
  await choose('clip position');
  await expect(page.getByText('Position shows in this panel only with')).toBeVisible();
});
