// An Orthanc of its own in a temporary folder, which also serves the site: for the tests, the benchmark and `scripts/archive`.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const PLUGINS = process.env.ORTHANC_PLUGINS ?? '/usr/share/orthanc/plugins';
const PROGRAM = process.env.ORTHANC ?? '/usr/sbin/Orthanc';

export const hasOrthanc = fs.existsSync(PROGRAM);

/** @returns {Promise<number>} */
async function freePort() {
  const server = net.createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/**
 * It answers only this machine.
 * @param {Record<string, string>} [folders] Each under the path at which it is served.
 * @returns {Promise<{ address: string, add: (files: Buffer[]) => Promise<void>, stop: () => Promise<void> }>}
 */
export async function startOrthanc(folders = {}) {
  const [home, port] = [fs.mkdtempSync(path.join(os.tmpdir(), 'orthanc-')), await freePort()];
  const address = `http://127.0.0.1:${port}/`;
  fs.writeFileSync(path.join(home, 'orthanc.json'), JSON.stringify({
    HttpPort: port, RemoteAccessAllowed: false, DicomServerEnabled: false, HttpCompressionEnabled: false,
    StorageDirectory: home, IndexDirectory: home, SyncStorageArea: false,
    Plugins: ['libOrthancDicomWeb.so', 'libServeFolders.so'].map((name) => path.join(PLUGINS, name)),
    DicomWeb: { Enable: true, Root: '/dicom-web/', Host: `127.0.0.1:${port}` },
    ServeFolders: { Folders: Object.fromEntries(Object.entries(folders).map(([name, folder]) => [name, path.resolve(folder)])) },
  }));
  const orthanc = spawn(PROGRAM, [`--logfile=${path.join(home, 'log')}`, path.join(home, 'orthanc.json')], { stdio: 'ignore' });
  const ended = once(orthanc, 'exit');
  while (!(await fetch(`${address}system`).then(({ ok }) => ok, () => false))) {
    if (orthanc.exitCode !== null) throw new Error(`Orthanc has not started:\n${fs.readFileSync(path.join(home, 'log'))}`);
    await sleep(50);
  }
  return {
    address,
    async add(files) {
      for (const body of files) {
        const response = await fetch(`${address}instances`, { method: 'POST', body });
        if (!(await response.text(), response.ok)) throw new Error(`Orthanc has refused a file: ${response.status}`);
      }
    },
    async stop() {
      orthanc.kill('SIGKILL');
      await ended;
      fs.rmSync(home, { recursive: true });
    },
  };
}
