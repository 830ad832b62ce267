#!/usr/bin/env node
// Serves the built viewer to this machine alone.
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { archiveAddress, passingOnTo } from './archive.js';
import { serveFolder } from './server.js';

const USAGE = `Usage: tomolens [--port NUMBER] [--archive URL]

Serves the Tomolens viewer on 127.0.0.1, and prints its address.
  -p, --port      8080 unless given; 0 takes a free one
  -a, --archive   the root of a DICOMweb service, to which the viewer's requests are passed on
  -h, --help      this text`;

/** @returns {Promise<string>} */
async function run() {
  const { values: { port = '8080', archive, help } } = parseArgs({
    options: { port: { type: 'string', short: 'p' }, archive: { type: 'string', short: 'a' }, help: { type: 'boolean', short: 'h' } },
  });
  if (help) return USAGE;
  if (!/^\d+$/.test(port) || Number(port) > 65535) throw new Error(`the port must be a number from 0 to 65535, not "${port}"`);
  const passingOn = archive === undefined ? undefined : passingOnTo(archiveAddress(archive));
  const { address } = await serveFolder(fileURLToPath(new URL('../../dist', import.meta.url)), Number(port), {}, passingOn).catch((error) => {
    throw error.code === 'EADDRINUSE' ? new Error(`port ${port} is in use: choose another with --port`) : error;
  });
  return `Tomolens is at ${address} (Ctrl+C stops it)`;
}

run().then(console.log, ({ message }) => {
  console.error(`tomolens: ${message}\n\n${USAGE}`);
  process.exitCode = 1;
});
