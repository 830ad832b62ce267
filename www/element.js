// The element `<tomo-lens>`: the viewer in a frame, with the script API and its events. `tomo-lens.d.ts` describes it.
import { CALLS } from './calls.js';
import { errorOf, plainCopy } from './script-api.js';

/** A page that has loaded and does not answer for so long is no viewer. */
const PATIENCE_MS = 15_000;
const TEXT_ATTRIBUTES = ['src', 'archive', 'study', 'series', 'hide'];

/** The line to one frame. */
class Connection {
  /** @type {Map<number, { resolve: (value: any) => void, reject: (error: Error) => void }>} */
  #pending = new Map();
  #lastId = 0;
  #channel = new MessageChannel();
  /** @type {Error | undefined} */
  #ended;
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  #timer;

  /** @param {EventTarget} target It gets the viewer's events. */
  constructor(target) {
    this.#channel.port1.onmessage = ({ data: { id, value, error, type, detail } }) => {
      clearTimeout(this.#timer);
      if (type) target.dispatchEvent(new CustomEvent(type, { detail }));
      const [call, failure] = [this.#pending.get(id), error && errorOf(error.code, error.message)];
      this.#pending.delete(id);
      if (!failure) call?.resolve(value);
      else if (call) call.reject(failure);
      else this.end(failure);
    };
  }

  get hasEnded() { return Boolean(this.#ended); }

  /** @type {(frame: HTMLIFrameElement) => void} */
  connect(frame) {
    frame.contentWindow?.postMessage('tomo-lens', new URL(frame.src).origin, [this.#channel.port2]);
    this.#timer = setTimeout(() => this.end(errorOf('stopped', `no viewer answers at ${frame.src}`)), PATIENCE_MS);
  }

  /**
   * The channel holds a call back until the frame listens.
   * @type {(name: string, parameters: unknown[]) => Promise<any>}
   */
  call(name, parameters) {
    return new Promise((resolve, reject) => {
      if (this.#ended) throw this.#ended;
      try {
        this.#channel.port1.postMessage({ id: ++this.#lastId, name, parameters: parameters.map((it) => plainCopy(it)) });
      } catch (cause) {
        throw errorOf('invalid-request', cause);
      }
      this.#pending.set(this.#lastId, { resolve, reject });
    });
  }

  /** @param {Error} error */
  end(error) {
    this.#ended ??= error;
    clearTimeout(this.#timer);
    this.#pending.forEach(({ reject }) => reject(error));
    this.#channel.port1.close();
  }
}

export class TomoLens extends HTMLElement {
  static observedAttributes = [...TEXT_ATTRIBUTES, 'anonymous'];

  #root = this.attachShadow({ mode: 'open' });
  #connection = new Connection(this);
  /** @type {string | null} */
  #token = null;
  /** The attributes that have changed since they were last applied, and `page` after a reload. @type {Set<string>} */
  #changed = new Set();

  static {
    for (const name of CALLS) {
      /** @type {(this: TomoLens, ...parameters: unknown[]) => Promise<unknown>} */
      const value = function (...parameters) {
        // What was set just before goes first.
        this.#apply();
        return this.#connection.call(name, parameters);
      };
      Object.defineProperty(this.prototype, name, { value });
    }
    for (const name of TEXT_ATTRIBUTES) {
      Object.defineProperty(this.prototype, name, {
        get() { return this.getAttribute(name) ?? ''; },
        set(text) { if (text) this.setAttribute(name, text); else this.removeAttribute(name); },
      });
    }
  }

  get ready() { return this.#connection.call('ready', []); }
  get anonymous() { return this.hasAttribute('anonymous'); }
  set anonymous(isOn) { this.toggleAttribute('anonymous', Boolean(isOn)); }

  /** @param {string | null} token It is no attribute, so that it never stands in the page's markup. */
  set token(token) {
    this.#token = token || null;
    this.attributeChangedCallback('token');
  }

  connectedCallback() {
    // A property that was set before the element was defined hides the class's own.
    for (const name of [...TomoLens.observedAttributes, 'token'].filter((name) => Object.hasOwn(this, name))) {
      const value = Reflect.get(this, name);
      Reflect.deleteProperty(this, name);
      Reflect.set(this, name, value);
    }
    this.attributeChangedCallback('src');
  }

  disconnectedCallback() {
    this.#unload();
  }

  /** @type {(name: string, before?: string | null, now?: string | null) => void} */
  attributeChangedCallback(name, before, now = '') {
    if (before === now) return;
    this.#changed.add(name);
    queueMicrotask(() => this.#apply());
  }

  /** @param {string} reason For the calls that are still under way. */
  #reconnect(reason) {
    this.#connection.end(errorOf('stopped', reason));
    this.#connection = new Connection(this);
  }

  #unload() {
    if (this.#root.firstChild || this.#connection.hasEnded) this.#reconnect('the viewer was taken off the page');
    this.#root.replaceChildren();
  }

  #load() {
    this.#unload();
    const url = new URL(this.getAttribute('src') ?? new URL('.', import.meta.url), document.baseURI);
    if (!url.protocol.startsWith('http')) return this.#connection.end(errorOf('invalid-request', 'src must be an http or https address'));
    if (this.anonymous) url.searchParams.set('anonymous', '');
    const frame = Object.assign(document.createElement('iframe'), { src: url.href, title: this.title || 'Tomolens', allow: 'clipboard-write; fullscreen' });
    let loadCount = 0;
    frame.addEventListener('load', () => {
      // The viewer reloads itself for an update, and has then forgotten all that it was told.
      if (loadCount++) {
        this.#reconnect('the viewer was reloaded');
        this.attributeChangedCallback('page');
      }
      this.#connection.connect(frame);
    });
    // Not an element, which the host's policy on inline styles might refuse.
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(':host { display: block; height: 600px } :host([hidden]) { display: none } iframe { display: block; width: 100%; height: 100%; border: 0 }');
    this.#root.adoptedStyleSheets = [sheet];
    this.#root.append(frame);
  }

  /** The viewer itself tells of a study that fails to open, so only other failures become a `problem`. */
  #apply() {
    if (!this.isConnected || !this.#changed.size) return;
    const changed = this.#changed;
    this.#changed = new Set();
    if (changed.has('src')) this.#load();
    const isFresh = changed.has('src') || changed.has('page');
    const has = (/** @type {string[]} */ ...names) => isFresh || names.some((name) => changed.has(name));
    /** A fresh page needs only what is set. @type {(name: string, value: unknown) => unknown} */
    const isDue = (name, value) => (isFresh ? value : changed.has(name));
    /** @type {(name: string, ...parameters: unknown[]) => Promise<any>} */
    const call = (name, ...parameters) => this.#connection.call(name, parameters).catch(({ code, message }) => {
      if (/^(invalid|unknown|embedding)-/.test(code)) this.dispatchEvent(new CustomEvent('problem', { detail: { message, files: [] } }));
    });
    if (isDue('anonymous', this.anonymous)) call('setAnonymous', this.anonymous);
    if (isDue('token', this.#token)) call('setArchiveToken', this.#token);
    if (has('hide')) call('hideControls', (this.getAttribute('hide') ?? '').split(/[\s,]+/).filter(Boolean));
    const [archive, study, series] = ['archive', 'study', 'series'].map((name) => this.getAttribute(name) ?? undefined);
    if (has('archive', 'study', 'series') && study) call('openStudy', { archive, study, series });
  }
}

if (!customElements.get('tomo-lens')) customElements.define('tomo-lens', TomoLens);
