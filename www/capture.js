// Makes one picture of a view: its part of the canvas, and the annotations that the page lays over it.

/** What serves only the pointer. */
const CONTROLS = 'button, input, .menu, .grip, .handle, .turner, .plain .pin';

/**
 * @param {HTMLElement} view
 * @param {boolean} withTitle
 * @returns {Promise<ImageData>}
 */
export async function captureView(view, withTitle) {
  const stage = view.parentElement?.querySelector('canvas');
  const context = document.createElement('canvas').getContext('2d');
  if (!stage || !context) throw new Error('the view is not on screen');
  const density = stage.width / stage.clientWidth;
  const [left, top, width, height] = [view.offsetLeft, view.offsetTop, view.offsetWidth, view.offsetHeight].map((px) =>
    Math.round(px * density),
  );
  Object.assign(context.canvas, { width, height });
  context.fillRect(0, 0, width, height);
  context.drawImage(stage, -left, -top);
  context.drawImage(await annotationsOf(view, withTitle), 0, 0, width, height);
  return context.getImageData(0, 0, width, height);
}

/**
 * @param {HTMLElement} view
 * @param {boolean} withTitle
 * @returns {Promise<HTMLImageElement>}
 */
async function annotationsOf(view, withTitle) {
  const copy = /** @type {HTMLElement} */ (view.cloneNode(true));
  copy.querySelectorAll(withTitle ? CONTROLS : `${CONTROLS}, .series-name, .study`).forEach((control) => control.remove());
  copy.classList.remove('active');
  Object.assign(copy.style, { left: 0, top: 0 });
  const style = document.createElement('style');
  style.textContent = [...document.styleSheets].flatMap((sheet) => [...sheet.cssRules].map((rule) => rule.cssText)).join('\n');
  copy.append(style);
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="${view.offsetWidth}" height="${view.offsetHeight}" style="background: none">
    <foreignObject width="100%" height="100%">${new XMLSerializer().serializeToString(copy)}</foreignObject></svg>`;
  const image = new Image();
  // From a blob URL, some browsers would forbid reading the canvas afterwards.
  image.src = `data:image/svg+xml,${encodeURIComponent(svg)}`;
  await image.decode();
  return image;
}
