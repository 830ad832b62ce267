// What a deployment says in `settings.json`, beside the site. docs/manual/archives.md describes it.
import { isSingleFile } from './assets.js';

/** @typedef {{ archive?: string, archiveName?: string, embedders: string[], fault?: string }} Settings */

const VERSION = 1;
/** The page starts without its settings rather than not at all. */
const PATIENCE_MS = 5000;

/**
 * Windows' editors and shells may write UTF-16.
 * @type {(bytes: Uint8Array) => string}
 */
function textOf(bytes) {
  const encoding = bytes[0] === 0xff || bytes[1] === 0 ? 'utf-16le' : bytes[0] === 0xfe || bytes[0] === 0 ? 'utf-16be' : 'utf-8';
  return new TextDecoder(encoding).decode(bytes);
}

/** @type {(address: unknown) => string} */
function originOf(address) {
  if (typeof address === 'string' && /^https?:\/\/[^/?#*@]+\/?$/i.test(address)) return new URL(address).origin;
  throw new Error(`${JSON.stringify(address)} among "embedders" is no origin, such as "https://portal.example.org"`);
}

/**
 * @param {Uint8Array} bytes
 * @returns {Settings}
 */
export function parseSettings(bytes) {
  const { version = VERSION, archive, archiveName, embedders = [], ...others } = JSON.parse(textOf(bytes).trim() || '{}');
  const [unknown] = Object.keys(others);
  if (version !== VERSION) throw new Error(`its version is ${version}, and this Tomolens reads ${VERSION}`);
  if (unknown) throw new Error(`there is no setting "${unknown}"`);
  if ([archive, archiveName].some((text) => typeof (text ?? '') !== 'string')) throw new Error('"archive" and "archiveName" must be texts');
  if (!Array.isArray(embedders)) throw new Error('"embedders" must be a list');
  return { archive: archive ?? undefined, archiveName: archiveName ?? undefined, embedders: embedders.map(originOf) };
}

/** @returns {Promise<Settings>} It never rejects. */
export async function loadSettings() {
  if (isSingleFile) return { embedders: [] };
  try {
    const response = await fetch(new URL('settings.json', import.meta.url), { cache: 'no-cache', signal: AbortSignal.timeout(PATIENCE_MS) });
    if (response.status === 404) return { embedders: [] };
    if (!response.ok) throw new Error(`the server answers ${response.status}`);
    return parseSettings(new Uint8Array(await response.arrayBuffer()));
  } catch (cause) {
    return { embedders: [], fault: /** @type {Error} */ (cause).message };
  }
}
