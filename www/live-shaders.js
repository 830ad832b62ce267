// In a development build: follows the shaders that `scripts/serve --dev` writes beside the page.

const PERIOD_MS = 500;

/** @returns {Promise<string | undefined>} Nothing while the server is away, or is replacing the site. */
async function fetchShaders() {
  const response = await fetch('shaders.json', { cache: 'no-store' }).catch(() => undefined);
  return response?.ok ? response.text() : undefined;
}

/**
 * @param {(files: [string, string][]) => void} replace Takes each file's name and text.
 * @returns {Promise<(redraw: () => void) => void>} Resolves when it has had the present ones, with how to follow later ones.
 */
export async function followShaders(replace) {
  let known = '';
  const look = async () => {
    const text = await fetchShaders();
    const isNew = text !== undefined && text !== known;
    if (isNew) replace(JSON.parse((known = text)));
    return isNew;
  };
  await look();
  return (redraw) => setInterval(async () => (await look()) && redraw(), PERIOD_MS);
}
