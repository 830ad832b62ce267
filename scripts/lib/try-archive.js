// What `scripts/archive` runs.
import { once } from 'node:events';
import { archiveAddress, passingOnTo } from '../../src/cli/archive.js';
import { serveFolder } from '../../src/cli/server.js';
import { followUp } from '../../tests/browser/support/dicom.js';
import { startOrthanc } from './orthanc.js';

const orthanc = await startOrthanc();
try {
  await orthanc.add(Object.values(followUp()).flat().map(({ buffer }) => buffer));
  const passingOn = passingOnTo(archiveAddress(`${orthanc.address}dicom-web`));
  const { address, server } = await serveFolder('dist', Number(process.argv[2] ?? 8080), {}, passingOn);
  console.log(`Tomolens is at ${address}: press "Open from the archive". Orthanc's own page, which takes your files, is at ${orthanc.address}`);
  console.log('Ctrl+C stops both, and deletes what the archive holds.');
  await Promise.race(['SIGINT', 'SIGTERM'].map((signal) => once(process, signal)));
  server.close().closeAllConnections();
} finally {
  await orthanc.stop();
}
