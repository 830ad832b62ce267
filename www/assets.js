// The program's own files: fetched from beside the page or, in the single file, carried at its end.

/** One file is a run of these, each with a piece in base64. */
const PIECES = 'script[type="application/octet-stream"]';

/**
 * @param {string} base64
 * @returns {Blob}
 */
function decoded(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return new Blob([bytes]);
}

/** @type {Map<string, Blob[]>} */
const carried = new Map();
for (const piece of document.querySelectorAll(PIECES)) {
  const name = piece.getAttribute('data-name') ?? '';
  carried.set(name, [...(carried.get(name) ?? []), decoded(piece.textContent ?? '')]);
  piece.remove();
}

export const isSingleFile = carried.size > 0;

/** The single file without what it carries. It is read before the page changes. */
const ownShell = isSingleFile ? `<!doctype html>\n${document.documentElement.outerHTML.replace(/<\/body><\/html>$/, '')}` : '';

/**
 * @param {string} name
 * @returns {Blob | undefined}
 */
export function carriedFile(name) {
  const pieces = carried.get(name);
  return pieces && new Blob(pieces);
}

/**
 * @param {string} name
 * @returns {Promise<Response>}
 */
export async function asset(name) {
  if (isSingleFile && name === 'shell.html') return new Response(ownShell);
  const packed = carriedFile(`${name}.gz`);
  const headers = { 'content-type': name.endsWith('.wasm') ? 'application/wasm' : 'text/plain' };
  if (packed) return new Response(packed.stream().pipeThrough(new DecompressionStream('gzip')), { headers });
  const response = await fetch(new URL(name, import.meta.url));
  if (!response.ok) throw new Error(`${name}: ${response.status} ${response.statusText}`);
  return response;
}
