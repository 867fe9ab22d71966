/** A folder may import only from those after it. docs/architecture.md says what each is for. */
const FOLDERS = [
  ...['cli', 'operations', 'transform', 'sandbox', 'validate', 'report', 'workspace'],
  ...['api', 'state', 'records', 'keys', 'config', 'findings', 'model'],
  ...['jinja', 'python', 'json', 'text'],
];

/** The same inside `transform`, whose own files stand above all of these. */
const TRANSFORM_FOLDERS = [
  'destinations',
  'conform',
  'operations',
  'sources',
  'query',
  'engine',
  'project',
];

function downwardsOnly(parent, folders, topFiles) {
  return folders.map((folder, index) => ({
    name: 'imports-point-down',
    severity: 'error',
    from: { path: `^${parent}/${folder}/` },
    to: {
      path: [
        ...folders.slice(0, index).map((above) => `^${parent}/${above}/`),
        `^${parent}/${topFiles}$`,
      ],
    },
  }));
}

export default {
  forbidden: [
    { name: 'no-cycles', severity: 'error', from: {}, to: { circular: true } },
    ...downwardsOnly('src', FOLDERS, 'index.ts'),
    ...downwardsOnly('src/transform', TRANSFORM_FOLDERS, '[^/]+'),
  ],
  // Imports of types count too.
  options: { tsPreCompilationDeps: true, includeOnly: '^src/' },
};
