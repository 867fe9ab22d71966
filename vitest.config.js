import { defineConfig } from 'vitest/config';

const limits = { testTimeout: 60_000, hookTimeout: 60_000 };

/** These start the command many times over, which `npm test` has no time for. */
const SLOW = [
  'test/api/auto-pool.test.js',
  'test/cli/{command-line,explain,first-hour,schedulers}.test.js',
  'test/operations/large-files.test.js',
  'test/records/folder.test.js',
  'test/report/reports.test.js',
  'test/transform/!(operations).test.js',
  'test/validate/root-causes.test.js',
  'test/validate/house-rules.test.js',
  'test/walkthrough.test.js',
];

export default defineConfig({
  test: {
    // Tests mostly wait for child processes and servers, so they can outnumber the cores.
    maxWorkers: 3,
    projects: [
      {
        test: {
          name: 'product',
          // A fresh process for each file would add a quarter to the time.
          isolate: false,
          include: ['test/**/*.test.js'],
          exclude: [
            ...SLOW,
            'test/conformance/**',
            'test/browser/**',
            'test/databases/**',
            'test/leaks/**',
            'test/places/**',
            'test/proxies/**',
            'test/live/suite.test.js',
          ],
          ...limits,
        },
      },
      { test: { name: 'slow', isolate: false, include: SLOW, ...limits } },
      { test: { name: 'databases', include: ['test/databases/**/*.test.js'], ...limits } },
      { test: { name: 'leaks', include: ['test/leaks/**/*.test.js'], ...limits } },
      { test: { name: 'places', include: ['test/places/**/*.test.js'], testTimeout: 240_000 } },
      { test: { name: 'proxies', include: ['test/proxies/**/*.test.js'], ...limits } },
      { test: { name: 'live', include: ['test/live/suite.test.js'], testTimeout: 300_000 } },
      { test: { name: 'browser', include: ['test/browser/**/*.test.js'], ...limits } },
      {
        test: {
          name: 'conformance',
          include: ['test/conformance/**/*.test.js'],
          testTimeout: 600_000,
          hookTimeout: 600_000,
        },
      },
    ],
  },
});
