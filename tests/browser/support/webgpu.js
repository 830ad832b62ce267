// Ways to make the browser's WebGPU misbehave, or pose as another machine's. Each runs in the page, before it loads.

export const withoutWebGpu = () => delete Navigator.prototype.gpu;

export const backend = (page) => page.evaluate(async () => (await window.tomolens.ready).backend);

/** Rewrites each shader that holds `mark`. */
export function rewriteShaders([mark, from, to]) {
  const create = GPUDevice.prototype.createShaderModule;
  GPUDevice.prototype.createShaderModule = function ({ code, ...rest }) {
    return create.call(this, { ...rest, code: code.includes(mark) ? code.replace(from, to) : code });
  };
}

export const REFUSED_RAY_CASTER = ['fn march(', 'fn march(', '@unheard_of fn march('];
export const UNLIT_RAY_CASTER = ['fn march(', 'material.diffuse * max(dot(normal, light), 0.0)', 'material.diffuse'];

export function poseAs(adapterInfo) {
  Object.defineProperty(GPUDevice.prototype, 'adapterInfo', { get: () => adapterInfo });
}
