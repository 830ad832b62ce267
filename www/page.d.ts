// What the glue uses of the two scripts that wasm-bindgen generates, and of what browsers have beyond the standard types.

export type Call = Exclude<keyof import('./tomolens.js').Tomolens, 'ready' | 'addEventListener' | 'removeEventListener'>;
export type Api = {
  call(name: Call, parameters: unknown[]): Promise<unknown>;
  listen(listener: (type: string, detail: unknown) => void): void;
  checkedBackend(): Promise<string>;
  /** Only a development build has it. */
  drawWithNewShaders(): void;
  /** To be called once the part of the wasm with the panels has joined the program. */
  showPanels(): void;
  beAnonymous(): void;
  /** Throws unless the address is a path on the own origin. */
  nameArchive(address: string, name?: string): void;
  tellFault(failure: string, cause: string): void;
  offerUpdate(install: () => void): void;
  openLater(files: Promise<File[]>): void;
};

export default function init(options: { module_or_path: Promise<Response> }): Promise<WebAssembly.Exports>;
/** Rejects with a string if there are no graphics. */
export function start(
  workers: import('./worker-code.js').WorkerCode,
  rescue: import('./rescue.js').Rescue,
  loadWebGl: () => Promise<unknown>,
  onPanic: (message: string) => void,
): Promise<Api>;
/** Only a development build has it. */
export function replaceShaders(files: [string, string][]): void;

declare global {
  /** The bundler replaces it. */
  const IS_DEV: boolean;
  const wasm_bindgen: {
    initSync(options: { module: WebAssembly.Module }): unknown;
    perform(request: Envelope, wholeFile?: Uint8Array): Envelope;
  };
  /** A request to a worker, or its answer. */
  interface Envelope {
    buffers: ArrayBuffer[];
    files: Blob[];
    readsWholeFile?: boolean;
  }
  interface Window {
    launchQueue?: { setConsumer(consumer: (launch: { files: FileSystemFileHandle[] }) => void): void };
  }
}
