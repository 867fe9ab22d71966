import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { rowsOf, sample } from '../support/binary-source.js';
import { copying, createProject } from '../support/project.js';
import { sasFile } from '../support/sas.js';

const FILES = {
  feather: sample('zstd.feather'),
  spss: sample('zlib.zsav'),
  sas: sasFile([{ name: 'id', length: 8 }], [[1]]),
};

test.each(Object.keys(FILES))('%s is named when it is read as another type', async (type) => {
  for (const other of ['csv', ...Object.keys(FILES)].filter((name) => name !== type))
    await expect(rowsOf('data', FILES[type], { type: other })).rejects.toMatchObject({
      hint: `Set the source's type to ${type}.`,
    });
  expect(await rowsOf('data', FILES[type], { type })).not.toEqual([]);
});

test.each(Object.keys(FILES))('what is not %s is refused with the cause', async (type) => {
  await expect(rowsOf('data', '', { type })).rejects.toThrow(/it is empty/);
  await expect(rowsOf('data', 'id\n1\n', { type })).rejects.toThrow(/another kind of file/);
  await expect(rowsOf('data', gzipSync(FILES[type]), { type })).rejects.toThrow(/it is gzipped/);
});

test.each([
  ['a.orc', /ORC files are not read.*pandas\.read_orc/s],
  ['a.dta', /Stata files are not read.*pandas\.read_stata/s],
  ['a.pkl', /runs the code in it.*pandas\.read_pickle/s],
  ['a.xpt', /transport files are not read.*pandas\.read_sas/s],
])('%s is refused as a mistake in the project, with a way to convert it', async (file, message) => {
  const { code, stderr } = await createProject(copying({ a: { file } }), { [file]: 'x' }).cli();
  expect([code, stderr]).toEqual([2, expect.stringMatching(message)]);
});
