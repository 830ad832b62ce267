// Cornerstone3D, loading a series from a DICOMweb service into a volume as OHIF does. Runs in the page.
import { Enums, cache, eventTarget, init, volumeLoader } from '@cornerstonejs/core';
import loader from '@cornerstonejs/dicom-image-loader';

init();
loader.init({ useLegacyMetadataProvider: true });

/**
 * @param {string} series Its address.
 * @returns {Promise<[number, number]>} The milliseconds until the first slice is decoded, and until all are.
 */
window.loadSeries = async (series) => {
  cache.purgeCache();
  const start = performance.now();
  const instances = await (await fetch(`${series}/metadata`, { cache: 'no-store', headers: { accept: 'application/dicom+json' } })).json();
  const imageIds = instances.map((metadata) => {
    const imageId = `wadors:${series}/instances/${metadata['00080018'].Value[0]}/frames/1`;
    loader.wadors.metaDataManager.add(imageId, metadata);
    return imageId;
  });
  let firstMs;
  eventTarget.addEventListener(Enums.Events.IMAGE_LOADED, () => (firstMs ??= performance.now() - start));
  const volume = await volumeLoader.createAndCacheVolume(`cornerstoneStreamingImageVolume:${start}`, { imageIds });
  await new Promise((resolve, reject) => volume.load(({ success, error }) => (success ? resolve() : reject(error))));
  return [firstMs, performance.now() - start];
};
