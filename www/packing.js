// Writes the single file, at build time and in the page: the shell, then all that it carries.

const PROGRAM = ['page_bg.wasm', 'page-panels_bg.wasm', 'page-webgl_bg.wasm', 'worker_bg.wasm', 'worker.js', 'worker-boot.js'];
/** A multiple of three, so that no piece but the last is padded. */
const PIECE_BYTES = 3 << 19;
export const CASE = 'case.tomolens';

/**
 * @param {string} name
 * @param {Blob} content
 * @returns {Promise<Blob[]>}
 */
async function pieces(name, content) {
  const parts = [];
  for (let start = 0; start < content.size; start += PIECE_BYTES) {
    const bytes = new Uint8Array(await content.slice(start, start + PIECE_BYTES).arrayBuffer());
    let text = '';
    for (let at = 0; at < bytes.length; at += 8192) text += Reflect.apply(String.fromCharCode, null, bytes.subarray(at, at + 8192));
    parts.push(new Blob([`<script type="application/octet-stream" data-name="${name}">${btoa(text)}<${'/'}script>`]));
  }
  return parts;
}

/**
 * @param {(name: string) => Promise<Response>} asset
 * @param {Blob} [workspace]
 * @returns {Promise<Blob>}
 */
export async function singleFile(asset, workspace) {
  const parts = [await (await asset('shell.html')).blob()];
  for (const name of PROGRAM) {
    const packed = (await asset(name)).body?.pipeThrough(new CompressionStream('gzip'));
    parts.push(...(await pieces(`${name}.gz`, await new Response(packed).blob())));
  }
  if (workspace) parts.push(...(await pieces(CASE, workspace)));
  return new Blob(parts, { type: 'text/html' });
}
