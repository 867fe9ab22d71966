import { writeFileSync } from 'node:fs';
import { jsonSchemaText } from '../dist/config/json-schema.js';

writeFileSync('lightbeam.schema.json', jsonSchemaText());
