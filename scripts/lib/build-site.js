// What `scripts/build` runs.
import { Site } from './site.js';

await new Site(process.argv.includes('--dev')).build().catch(({ message }) => {
  console.error(`error: ${message}`);
  process.exitCode = 1;
});
