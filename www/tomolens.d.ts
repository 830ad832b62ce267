// The script API, `window.tomolens`: how a host page, a test or a benchmark drives the viewer.
// It runs the same code as the controls do. A call that cannot be done rejects with an Error that names the cause.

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
   * that were skipped or wait for their images. `show: false` leaves the views as they are.
   */
  open(files: File[], options?: { show?: boolean }): Promise<{ volumes: Volume[]; problems: Problem[] }>;
  /** Forgets everything that was opened or made, and frees its memory. The user's presets stay. */
  close(): Promise<void>;
  /** Rescaled values, columns fastest, then rows, then slices. Colour: R, G, B for each pixel. */
  voxels(volume: string, phase?: number): Promise<Float32Array>;
  /** The rescaled value of the acquired voxel nearest to `point`; null outside the volume. Colour: the luminance. */
  valueAt(volume: string, point: Point, phase?: number): Promise<number | null>;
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
  /** Every segment, made here or opened from a file. */
  segments(): Promise<Segment[]>;
  /** With `images: true` the file holds the voxels too, and opens alone. */
  saveWorkspace(options?: { images?: boolean }): Promise<Blob>;
}

/** `volume` is the id of the one on whose voxels it lies. */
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
  /** Each at most 8192. */
  width: number;
  height: number;
  /** Parallel with `heightMm`, perspective with `fovDegrees`; both are vertical. Nothing behind `position` is seen. */
  camera: { position: Point; target: Point; up: Point } & ({ heightMm: number } | { fovDegrees: number });
}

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
  /** Applies the series' crop box, and leaves out a CT's table unless the user keeps it. Default false. */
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
