// Hands files to the viewer, and says what it has made of them.
const viewer = /** @type {import('../tomo-lens.js').TomoLens} */ (document.querySelector('tomo-lens'));
const [picker, output] = /** @type {[HTMLInputElement, HTMLOutputElement]} */ (['input', 'output'].map((tag) => document.querySelector(tag)));

picker.addEventListener('change', () => viewer.open([...(picker.files ?? [])]));
viewer.addEventListener('opened', ({ detail: { volumes, problems } }) => {
  const lines = [...volumes.map(({ modality, size }) => `${modality} ${size.join(' × ')}`), ...problems.map(({ message }) => message)];
  output.textContent = lines.join('; ');
});
