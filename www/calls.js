// The script API's calls and events by name, for the page and for the element that embeds it.

/** A record, so that the type check finds a call that is missing. @type {Record<import('./page.js').Call, 0>} */
const LISTED = {
  open: 0, openStudy: 0, setArchiveToken: 0, setAnonymous: 0, hideControls: 0,
  close: 0, voxels: 0, valueAt: 0, suvAt: 0, image: 0, render: 0,
  extractSurface: 0, exportSurface: 0, growRegion: 0, findAnatomy: 0, inSegment: 0, editSurface: 0, segments: 0,
  centreline: 0, straighten: 0,
  saveWorkspace: 0, exportVolume: 0, exportSegments: 0, exportMeasurements: 0,
  views: 0, setView: 0, commands: 0, run: 0, undo: 0, redo: 0, measure: 0, measurements: 0,
};

export const CALLS = /** @type {import('./page.js').Call[]} */ (Object.keys(LISTED));
export const EVENTS = /** @type {const} */ (['change', 'opened', 'progress', 'problem']);
