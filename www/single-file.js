// Save as web page.
import { asset } from './assets.js';
import { singleFile } from './packing.js';

/**
 * @param {Blob} workspace
 * @returns {Promise<Blob>}
 */
export function webPageWith(workspace) {
  return singleFile(asset, workspace);
}
