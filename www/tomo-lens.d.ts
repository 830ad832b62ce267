// The element `<tomo-lens>`. Importing this module defines it.
import type { Events, Tomolens } from './tomolens.js';

export type * from './tomolens.js';

/** Each property but `token` is also an attribute. */
export interface TomoLens extends HTMLElement, Omit<Tomolens, 'addEventListener' | 'removeEventListener'> {
  /** The viewer's address. By default it is the folder of this module. Changing it starts the viewer anew. */
  src: string;
  /** The path of a DICOMweb service on the viewer's origin. By default it is the one that the viewer's settings name. */
  archive: string;
  /** A study's UID. Setting it opens that study beside what is open. */
  study: string;
  /** The UID of the study's series to open. By default it is the most useful one. */
  series: string;
  /** What `hideControls` takes, with spaces between. */
  hide: string;
  anonymous: boolean;
  /** What `setArchiveToken` takes. It cannot be read. */
  token: string | null | undefined;
  addEventListener<Type extends keyof Events>(type: Type, listener: (event: CustomEvent<Events[Type]>) => void, options?: boolean | AddEventListenerOptions): void;
  addEventListener(type: string, listener: EventListenerOrEventListenerObject, options?: boolean | AddEventListenerOptions): void;
}

export declare const TomoLens: { new (): TomoLens };

declare global {
  interface HTMLElementTagNameMap {
    'tomo-lens': TomoLens;
  }
}
