import { createRequire } from 'node:module';
import type Papa from 'papaparse';

const require = createRequire(import.meta.url);

/** Papa Parse, loaded on first use. An `import` has Node scan its source, which costs 0.1 s of CPU. */
export const papa = (): typeof Papa => require('papaparse');
