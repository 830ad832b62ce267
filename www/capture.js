// Turns the annotations that the page lays over a view into pixels, and puts a picture on the clipboard.

/** What serves only the pointer. */
const CONTROLS = 'button, input, .menu, .grip, .handle, .turner, .pin, .lens, .traced, .absent';

/**
 * @param {HTMLElement} view It need not be in the page. Its style gives its size.
 * @param {string} leftOut A selector.
 * @param {number} width
 * @param {number} height
 * @returns {Promise<ImageData>}
 */
export async function rasterise(view, leftOut, width, height) {
  const copy = /** @type {HTMLElement} */ (view.cloneNode(true));
  copy.querySelectorAll([CONTROLS, leftOut].filter(Boolean).join()).forEach((element) => element.remove());
  const style = document.createElement('style');
  style.textContent = [...document.styleSheets].flatMap((sheet) => [...sheet.cssRules].map((rule) => rule.cssText)).join('\n');
  copy.append(style);
  const [across, down] = [view.style.width, view.style.height].map(parseFloat);
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${across} ${down}"
    preserveAspectRatio="none" style="background: none">
    <foreignObject width="${across}" height="${down}">${new XMLSerializer().serializeToString(copy)}</foreignObject></svg>`;
  const image = new Image();
  // From a blob URL, some browsers would forbid reading the canvas afterwards.
  image.src = `data:image/svg+xml,${encodeURIComponent(svg)}`;
  await image.decode();
  const context = Object.assign(document.createElement('canvas'), { width, height }).getContext('2d');
  if (!context) throw new Error('the browser gives no canvas of this size');
  context.drawImage(image, 0, 0, width, height);
  return context.getImageData(0, 0, width, height);
}

/**
 * Safari allows it only within the user's click, so the picture may still be on its way.
 * @param {Promise<Blob>} png
 */
export async function copyPicture(png) {
  await navigator.clipboard.write([new ClipboardItem({ 'image/png': png })]);
}
