// The script API, `window.tomolens`: how a host page, a test or a benchmark drives the viewer.
// It runs the same code as the controls do. A call that cannot be done rejects with a `TomolensError`.

/** Patient coordinates in millimetres, as in DICOM: x to the left, y to the back, z to the head. */
export type Point = [number, number, number];

export interface Tomolens {
  /**
   * Resolves when the page has drawn its test picture, with what drew it. If WebGPU fails later, the page goes on in
   * WebGL2 and no call is lost. Rejects if the browser has neither.
   */
  ready: Promise<{ backend: 'webgpu' | 'webgl2' }>;
  /**
   * What dropping the files does: images, archives, presets or a workspace. Resolves when every volume in `volumes` is decoded
   * and the first is on the GPU. Series that would pass the memory budget stay in the series list, each named in
   * `problems`. The result covers this call's files only. Where it has no volume, `problems` also names the files
   * that were skipped, are documents, or wait for their images. `show: false` leaves the views as they are.
   */
  open(files: File[], options?: { show?: boolean }): Promise<{ volumes: Volume[]; problems: Problem[] }>;
  /**
   * Fetches one series of a study from a DICOMweb service on the page's own origin: the named one, or else the most useful.
   * The others wait in the series list. `archive` is the service's root, by default that of `settings.json`. Resolves as
   * `open` does, and a series that has come only in part is also in `problems`. Rejects if nothing has come.
   */
  openStudy(request: { archive?: string; study: string; series?: string; show?: boolean }): Promise<{ volumes: Volume[]; problems: Problem[] }>;
  /** A bearer token for all later requests to an archive, or null for none. It stays in the tab's memory. */
  setArchiveToken(token: string | null): Promise<void>;
  /**
   * Keeps these from the user, in place of those of the last call: `toolbar`, `series-list`, `settings`, `status-bar`, a
   * command's id, or the first words of several, such as `save` or `measure`. `run` still runs them. It rejects
   * an unknown name, and hides the others all the same.
   */
  hideControls(names: string[]): Promise<void>;
  /** Switches anonymous mode, as `?anonymous` does at the start. A blinded reading stays blinded. */
  setAnonymous(on: boolean): Promise<void>;
  /** Forgets everything that was opened or made, and frees its memory. The user's presets stay. */
  close(): Promise<void>;
  /** Rescaled values, columns fastest, then rows, then slices. Colour: R, G, B for each pixel. */
  voxels(volume: string, phase?: number): Promise<Float32Array>;
  /** The rescaled value of the acquired voxel nearest to `point`; null outside the volume. Colour: the luminance. */
  valueAt(volume: string, point: Point, phase?: number): Promise<number | null>;
  /** SUV by body weight of the nearest voxel, in the first phase; null outside. Rejects with the reason where there is none. */
  suvAt(volume: string, point: Point): Promise<number | null>;
  /**
   * An acquired image as its view first shows it, pixel for pixel: window, colours, overlays and shutter, with no labels.
   * `slice` defaults to the one that the view first shows. Anonymous mode leaves out the overlays.
   */
  image(request: { volume: string; slice?: number; phase?: number }): Promise<ImageData>;
  /** One finished frame of the 3D view's ray caster, on black, with no overlay and no stored frame reused. */
  render(request: RenderRequest): Promise<ImageData>;
  /** Resolves when the finished mesh, with normals, can be drawn. Rejects if no voxel lies above the level. */
  extractSurface(request: SurfaceRequest): Promise<{ id: string; triangles: number; vertices: number }>;
  /** In patient millimetres; GLB in metres, with Y up. STL and PLY are binary. */
  exportSurface(surface: string, format: 'stl' | 'obj' | 'ply' | 'glb' | '3mf'): Promise<Blob>;
  /**
   * A new segment: the voxels in `range` (inclusive) that connect to `seed` through faces, within `radiusMm` of it if
   * that is given. Rejects if the seed lies outside the volume, or its value outside the range.
   */
  growRegion(request: { volume: string; seed: Point; range: [number, number]; phase?: number; radiusMm?: number }): Promise<Segment>;
  /** A new segment. Where nothing plausible is found, it rejects with 'no-result' and makes none. */
  findAnatomy(request: AnatomyRequest): Promise<Segment>;
  /** For each point, whether its nearest voxel is in the segment. */
  inSegment(segment: string, points: Point[]): Promise<boolean[]>;
  /** A new surface: this one with one more finishing step. It is closed and manifold, or the call rejects with 'no-result'. */
  editSurface(surface: string, edit: SurfaceEdit): Promise<{ id: string; triangles: number; vertices: number }>;
  /**
   * A new path along the middle of the vessel or airway that joins two points, with its views. `points` are evenly spaced.
   * A diameter is that of the circle with the cross-section's area, and null where no lumen is found. Where nothing joins
   * the points, it rejects with 'no-result'.
   */
  centreline(request: { volume: string; from: Point; to: Point }): Promise<{ id: string; points: Point[]; diametersMm: (number | null)[]; lengthMm: number }>;
  /**
   * A new volume whose slices are the path's cross-sections from its start on, `widthMm` across, in cubic voxels of `stepMm`.
   * Its columns lead to the patient's left, or for a path from side to side to the back. It is not mirrored, and not in patient space.
   */
  straighten(path: string, options: { widthMm: number; stepMm: number }): Promise<Volume>;
  /** Every segment, made here or opened from a file. What the scissors have cut away is none. */
  segments(): Promise<Segment[]>;
  /** With `images: true` the file holds the voxels too, and opens alone. */
  saveWorkspace(options?: { images?: boolean }): Promise<Blob>;
  /**
   * All phases. 'dicom' is a zip of a series, which `anonymous` or anonymous mode de-identifies; text in the pixels and
   * faces stay. NIfTI and NRRD name nobody. They resample a tilted stack unless `shear` keeps its voxels on slanted axes.
   */
  exportVolume(volume: string, format: 'nifti' | 'nrrd' | 'dicom', options?: { anonymous?: boolean; shear?: boolean }): Promise<Blob>;
  /** All of a volume's segments. 'nifti' is gzipped, and 'nrrd' is 3D Slicer's .seg.nrrd. Both lie on `exportVolume`'s grid. */
  exportSegments(volume: string, format: 'dicom-seg' | 'nifti' | 'nrrd' | 'rtstruct', options?: { shear?: boolean }): Promise<Blob>;
  /** The table that Save > Measurements writes, or the report as DICOM (TID 1500), which takes one patient's work. */
  exportMeasurements(format: 'csv' | 'dicom-sr'): Promise<Blob>;

  /** The views on screen, in reading order: left to right, then top to bottom. */
  views(): Promise<View[]>;
  /**
   * `view` is an index into `views()`. None of the change is made if a part is refused. Only a preset is a step of undo.
   * A crosshair outside the volume stops at its edge. `preset` is a name in the gallery.
   */
  setView(view: number, change: { volume?: string; crosshair?: Point; window?: WindowSetting; preset?: string }): Promise<void>;
  /** Everything that the palette can find. An id stays the same in later releases. */
  commands(): Promise<{ id: string; title: string; enabled: boolean; on: boolean | null }[]>;
  /** As choosing the command does. Resolves when the jobs that it started are over; one that fails is told as a 'problem'. */
  run(command: string): Promise<void>;
  /** Takes back a step of work, and leaves the views where they are. Does nothing when there is none. */
  undo(): Promise<void>;
  redo(): Promise<void>;
  /** A distance takes two points. An angle takes three, with its vertex in the middle. 'cobb' and 'axes' take four: two lines. */
  measure(request: { volume: string; kind: 'distance' | 'angle' | 'cobb' | 'axes'; points: Point[]; name?: string }): Promise<Measurement>;
  /** Every finished measurement, whether drawn or made by a script. */
  measurements(): Promise<Measurement[]>;

  addEventListener<Type extends keyof Events>(type: Type, listener: (event: CustomEvent<Events[Type]>) => void): void;
  removeEventListener<Type extends keyof Events>(type: Type, listener: (event: CustomEvent<Events[Type]>) => void): void;
}

/** Each event's `detail`. In anonymous mode, names of patients and files are hidden in them as on screen. */
export interface Events {
  /** The work or a view changed. */
  change: null;
  /** Files were opened, by the user or by a script. */
  opened: { volumes: Volume[]; problems: Problem[] };
  /** A job got on. `share` runs from 0 to 1, and is null while it is unknown. */
  progress: { label: string; share: number | null };
  /** The user was told that something failed. */
  problem: { message: string; files: Problem[] };
}

/** `message` names the cause for a person, and may be reworded. `code` is for a program, and keeps its meaning. */
export interface TomolensError extends Error {
  code: ErrorCode;
}

export type ErrorCode =
  /** An argument is missing, of the wrong type or out of range. */
  | 'invalid-request'
  | 'unknown-volume'
  | 'unknown-surface'
  | 'unknown-segment'
  | 'unknown-path'
  | 'unknown-command'
  | 'unknown-preset'
  | 'unknown-view'
  /** The request is sound, but cannot act on what is open or shown now. */
  | 'unavailable'
  /** The work was done and found nothing, such as a surface at a level above every voxel. */
  | 'no-result'
  | 'cancelled'
  /** The volume was closed or changed while the call ran. */
  | 'volume-closed'
  | 'out-of-memory'
  /** The result would pass a limit of the workspace or of the graphics card. */
  | 'past-limit'
  | 'unreadable'
  | 'unwritable'
  | 'graphics-failed'
  | 'worker-failed'
  | 'browser-refused'
  /** The archive has answered 401 or 403: a new token may help. */
  | 'archive-denied'
  | 'archive-failed'
  /** Of `<tomo-lens>`: the viewer's settings do not list the host's origin. Every call rejects with this. */
  | 'embedding-refused'
  /** The browser has neither WebGPU nor WebGL2. Every call rejects with this. */
  | 'no-graphics'
  /** The page has broken down, or could not be loaded. Every call rejects with this. */
  | 'stopped';

export interface WindowSetting { width: number; level: number }

/** All but `kind` are null in a view that shows no volume. */
export interface View {
  /** 'axial', 'coronal', 'sagittal', 'acquired' or '3d'; on a path 'straightened', 'stretched', 'panorama', 'cross-section' or 'inside'. */
  kind: string;
  volume: string | null;
  crosshair: Point | null;
  window: WindowSetting | null;
}

export interface Measurement {
  id: string;
  volume: string;
  /** The tool's name in lower case, such as 'distance'. */
  kind: string;
  name: string;
  points: Point[];
  /**
   * Those that its kind has of `lengthMm`, `longMm`, `shortMm`, `degrees`, `areaMm2`, `perimeterMm` and `volumeMm3`,
   * and of `mean`, `deviation`, `min`, `max` and `peak` in the volume's unit. A lesion with SUVs has `glycolysisG`.
   */
  figures: Record<string, number>;
}

/** `volume` is the id of the one on whose voxels it lies. `volumeMl` is NaN where the files give no spacing. */
export interface Segment { id: string; name: string; volume: string; voxels: number; volumeMl: number }

export interface Volume {
  id: string;
  modality: string;
  description: string;
  /** Columns, rows and slices as acquired. A single image has one slice. */
  size: [number, number, number];
  /** Time points, echoes or cine frames on the same grid; 1 for a plain series. */
  phases: number;
  /** 'HU', 'Bq/ml', ... or '' */
  unit: string;
  /** What the reader should know: tilt, uneven spacing, lossy compression, a reduced 3D view. */
  notices: string[];
}

export interface Problem {
  file: string;
  message: string;
}

/** Linear between points, constant beyond the ends. `opacity` is that of 1 mm of path. Colours are 0..1, as displayed. */
export interface TransferPoint {
  value: number;
  color: [number, number, number];
  opacity: number;
}

export interface RenderRequest {
  /** One volume, or two in the same patient space. `trim` leaves out a CT's table, unless the user keeps it. */
  layers: { volume: string; phase?: number; transfer: TransferPoint[]; trim?: boolean }[];
  /** Two layers. A weight: weight * first picture + (1 - weight) * second. Default: mixed sample by sample. */
  fusion?: number | 'interleaved';
  /**
   * A projection's pixel is the transfer function's colour times opacity at the projected value.
   * 'closest-vessel' projects the first maximum above `threshold`; 'surface' shows where a ray first passes it.
   */
  mode: 'composite' | 'mip' | 'minip' | 'average' | 'closest-vessel' | 'surface';
  threshold?: number;
  /** Default 'post'. */
  classification?: 'pre' | 'post' | 'preintegrated';
  /** Two-sided, lit from the camera: color * (ambient + diffuse * |n.l|) + specular * |n.h|^shininess. Default: unlit. */
  shading?: { ambient: number; diffuse: number; specular: number; shininess: number };
  stepMm: number;
  /** Every step is sampled, and every sample has its own gradient. Many times slower. Default false. */
  exact?: boolean;
  /**
   * With mode 'composite': Monte Carlo light transport in place of `shading`, with up to 16,384 `samples` for each pixel.
   * Light is scattered at most `bounces` times: default 128, at most 1,024. A studio's light turns with the camera.
   * `uniform` is light of that radiance from all sides, also seen behind the volume. It has no tone curve and no denoising:
   * a byte is the radiance, coded as sRGB. Any other light is denoised unless `denoise` is false.
   */
  pathTracing?: { samples: number; bounces?: number; light: 'studio' | 'daylight' | 'spot' | 'theatre' | { uniform: number }; denoise?: boolean };
  /** Each at most 8192. */
  width: number;
  height: number;
  /**
   * Parallel with `heightMm`, perspective with `fovDegrees`; both are vertical. Nothing behind `position` is seen.
   * `heightMm`, and the distances of `position` and `target` from the origin, are at most 10,000,000 mm.
   */
  camera: { position: Point; target: Point; up: Point } & ({ heightMm: number } | { fovDegrees: number });
}

export interface AnatomyRequest {
  volume: string;
  /** 'inner-body' is the body without its skin and fat. It, 'lungs', 'airways' and 'bone' need a CT. */
  structure: 'brain' | 'lungs' | 'airways' | 'body' | 'inner-body' | 'organ' | 'bone';
  /** Of the lungs. Default both. */
  side?: 'left' | 'right';
  /** 'organ' and 'bone' need a point here. Further points, and those in `exclude`, correct the result. */
  include?: Point[];
  exclude?: Point[];
}

export interface Plane { point: Point; normal: Point }

/** Lengths are from 0.05 to 100 mm. */
export type SurfaceEdit =
  | { mirror: Plane }
  /** Keeps the side that `normal` points to, and caps it. */
  | { cut: Plane }
  /** The wall's thickness, and the diameter of the drain in each hollow's floor: default 3, and 0 for none. */
  | { hollowMm: number; drainMm?: number }
  /** Closes the openings up to this diameter, and fills what lies behind them. */
  | { solidMm: number }
  /** The least wall. */
  | { thickenMm: number }
  /** The width of the struts between loose parts, or of the posts of a stand. */
  | { strutsMm: number }
  | { standMm: number }
  /** `reliefMm` is negative for a sunk label. Default 1. */
  | { label: string; reliefMm?: number }
  | { scale: number }
  /** Centred on the z axis, and resting on z = 0. */
  | { onBed: true }
  /** With the surface that has this id. */
  | { union: string }
  | { difference: string }
  | { intersection: string };

export interface SurfaceRequest {
  volume: string;
  /** Inside is where the value is above `level`. The surface is closed where the volume ends. */
  level: number;
  /** Keep this many of the largest connected parts, each as one shell: closed cavities are filled. */
  largest?: number;
  smoothing?: {
    method: 'laplace' | 'hc' | 'taubin' | 'mean' | 'median' | 'curvature-flow';
    iterations: number;
    factor: number;
    rings?: 1 | 2;
  };
  /** The share of triangles to keep, 0..1. */
  keep?: number;
  /** Sets the stages as the button of that name does. `largest`, `smoothing` and `keep` replace its choices. */
  readyToPrint?: boolean;
  /** With `readyToPrint`: fills marrow spaces and closes small tunnels, as the button does for bone. Default false. */
  solid?: boolean;
  /** Leaves out what the 3D view does: all beyond the crop box, a CT's table, and what segments remove. Default false. */
  trim?: boolean;
  phase?: number;
  /** Default true. */
  show?: boolean;
}

declare global {
  interface Window {
    tomolens: Tomolens;
  }
}
