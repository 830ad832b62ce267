// Installs the service worker, and offers the version that waits behind it.

/**
 * @param {(install: () => void) => void} offer
 * @returns {Promise<void>}
 */
export async function goOffline(offer) {
  const { serviceWorker } = navigator;
  const registration = await serviceWorker.register(new URL('service-worker.js', import.meta.url));
  const offerWaiting = () => {
    const { waiting } = registration;
    if (!waiting || !serviceWorker.controller) return;
    offer(() => {
      // Only the tab that asks reloads. Any other has all of its own version in memory.
      if (waiting.state !== 'installed') return location.reload();
      serviceWorker.addEventListener('controllerchange', () => location.reload());
      waiting.postMessage('take over');
    });
  };
  const watchInstalling = () => registration.installing?.addEventListener('statechange', offerWaiting);
  registration.addEventListener('updatefound', watchInstalling);
  watchInstalling();
  offerWaiting();
}
