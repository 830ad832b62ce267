// <tomo-lens> on a page of another origin.
import fs from 'node:fs';
import { pick } from '../../scripts/lib/browser.js';
import { serveFolder } from '../../src/cli/server.js';
import { AXIAL, series } from './support/dicom.js';
import { SITE, expect, test } from './support/viewer.js';

test('two elements work apart for a listed origin, with a token and hidden tools, and for no other origin', async ({ page }) => {
  const [heard, hosts] = [[], []];
  const viewer = await serveFolder(SITE, 0, {}, ({ url, headers }, response) => {
    if (url.startsWith('/web/')) return heard.push([url, headers.authorization]), response.writeHead(401).end();
    // As a Windows editor saves it.
    return url === '/settings.json' && response.end(Buffer.from(`\ufeff${JSON.stringify({ archive: '/web', embedders: [hosts[0].address] })}`, 'utf16le'));
  });
  const element = (attributes) => `<tomo-lens src="${viewer.address}" ${attributes}></tomo-lens>`;
  const html = `<script type="module">${fs.readFileSync(`${SITE}/tomo-lens.js`)}</script>${element('hide="save series-list"')}${element('')}`;
  for (let count = 0; count < 2; count++) hosts.push(await serveFolder(SITE, 0, {}, (_, response) => response.writeHead(200, { 'content-type': 'text/html; charset=utf-8' }).end(html)));
  [viewer, ...hosts].forEach(({ server }) => server.unref());

  await page.goto(hosts[0].address);
  await pick(page, series({ ...AXIAL, size: [9, 9, 5] }));
  const found = await page.evaluate(async () => {
    const [[first, second], events] = [document.querySelectorAll('tomo-lens'), []];
    [first, second].forEach((element, place) => element.addEventListener('opened', () => events.push(place)));
    const [{ id }] = (await first.open(window.picked)).volumes;
    const elsewhere = await second.voxels(id).catch(({ code }) => code);
    const opened = [...events];
    Object.assign(second, { token: 's3cret', study: '1.2.3' });
    const { detail } = await new Promise((resolve) => second.addEventListener('problem', resolve));
    return [(await first.voxels(id)).length, elsewhere, opened, detail.message];
  });
  expect(found).toEqual([405, 'unknown-volume', [0], expect.stringContaining('sign in')]);
  expect(heard).toEqual([['/web/studies/1.2.3/series', 'Bearer s3cret']]);
  const frame = page.frameLocator('iframe').first();
  await expect(frame.getByRole('button', { name: 'Layout' })).toBeVisible();
  await expect(frame.getByRole('button', { name: 'Save', exact: true }).or(frame.getByRole('navigation', { name: 'Series' }))).toHaveCount(0);

  // An attribute holds for the very next call, and again after the viewer has reloaded itself.
  const isAnonymous = () => page.evaluate(async () => {
    const first = Object.assign(document.querySelector('tomo-lens'), { anonymous: true });
    return (await first.commands().catch(() => [])).find(({ id }) => id === 'anonymous')?.on;
  });
  expect(await isAnonymous()).toBe(true);
  await Promise.all([page.waitForEvent('framenavigated'), page.frames()[1].evaluate(() => location.reload())]);
  await expect.poll(isAnonymous).toBe(true);

  await page.goto(hosts[1].address);
  expect(await page.evaluate(() => document.querySelector('tomo-lens').views().catch(({ code }) => code))).toBe('embedding-refused');
});
