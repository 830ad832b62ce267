export { default, start } from './page.js';
