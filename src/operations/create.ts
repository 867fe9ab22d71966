import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Config } from '../config/settings.js';
import type { Resource } from '../model/types.js';
import { createFile } from '../records/output-file.js';
import { withConnection } from '../workspace/connect.js';
import { Selection } from '../workspace/endpoints.js';
import type { RunOptions } from '../workspace/options.js';
import { TemplateWriter } from './create/template.js';

export interface Skeleton {
  written: string[];
  /** Files that exist already, and were left as they are. */
  kept: string[];
  /** The project file's text, whether or not it was written. */
  project: string;
}

/** Writes an earthmover project and a template for each selected endpoint, in the working folder. */
export function createSkeleton(config: Config, options: RunOptions): Promise<Skeleton> {
  return withConnection(config, options, async (connection) => {
    const resources = new Selection(connection, options).covered();
    const project = projectText(resources);
    const files = new Map([
      [existsSync('earthmover.yaml') ? 'earthmover.yaml' : 'earthmover.yml', project],
    ]);
    for (const resource of resources) {
      files.set(join('templates', `${resource.name}.jsont`), new TemplateWriter(resource).text());
    }
    const skeleton: Skeleton = { written: [], kept: [], project };
    for (const [path, text] of files) {
      const exists = existsSync(path);
      if (!exists) createFile(path, text);
      skeleton[exists ? 'kept' : 'written'].push(path);
    }
    return skeleton;
  });
}

function projectText(resources: Resource[]): string {
  return `version: 2

config:
  output_dir: ./data

# Point each source at a table with these columns. The templates show the optional ones.
sources:
${resources.map(sourceText).join('')}
destinations:
${resources.map(destinationText).join('')}`;
}

function sourceText(resource: Resource): string {
  const required = new TemplateWriter(resource).columns().filter((column) => column.required);
  return `  # Required: ${required.map(({ name }) => name).join(', ')}
  ${resource.name}:
    file: ./sources/${resource.name}.csv
    header_rows: 1
`;
}

function destinationText({ name }: Resource): string {
  return `  ${name}:
    source: $sources.${name}
    template: ./templates/${name}.jsont
    extension: jsonl
    linearize: true
`;
}
