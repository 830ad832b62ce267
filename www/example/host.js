// Hands files to the viewer in the frame, which must be on this page's own origin.
const [frame, picker, output] = /** @type {[HTMLIFrameElement, HTMLInputElement, HTMLOutputElement]} */ (
  ['iframe', 'input', 'output'].map((tag) => document.querySelector(tag))
);

/** @type {Promise<import('../tomolens.js').Tomolens>} */
const viewer = new Promise((resolve) => {
  const look = () => frame.contentWindow?.tomolens && resolve(frame.contentWindow.tomolens);
  frame.addEventListener('load', look);
  look();
});

picker.addEventListener('change', async () => {
  const { volumes, problems } = await (await viewer).open([...(picker.files ?? [])]);
  const lines = [...volumes.map(({ modality, size }) => `${modality} ${size.join(' × ')}`), ...problems.map(({ message }) => message)];
  output.textContent = lines.join('; ');
});
