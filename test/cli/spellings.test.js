import { expect, test } from 'vitest';
import { parseArguments } from '../../dist/cli/arguments.js';

// Schedulers have these command lines written down, so each must keep its meaning.

/** `_` in a line stands for a space inside a word, and `''` for an empty word. */
function meaningOf(line) {
  const args = parseArguments(
    line.split(' ').map((word) => word.replace("''", '').replace('_', ' ')),
  );
  const names = [...Object.keys(args.command?.flags ?? {}), 'help', 'version'];
  const given = names.filter((name) => args.has(name)).map((name) => [name, args.all(name)]);
  const { command, operands, ignored } = args;
  return {
    command: command?.name,
    ...Object.fromEntries(given),
    ...(operands.length > 0 && { operands }),
    ...(ignored.length > 0 && { ignored }),
  };
}

test.each([
  ['send -s a', { selector: ['a'] }],
  ['send -sa', { selector: ['a'] }],
  ['send -sstudents', { selector: ['students'] }],
  ['send -s=a=b', { selector: ['a=b'] }],
  ['send --selector=a --sel b -s c', { selector: ['a', 'b', 'c'] }],
  ["send -s ''", { selector: [''] }],
  ['send --selector=', { selector: [''] }],
  ['send -s 007', { selector: ['007'] }],
  ['send -s "a"', { selector: ['"a"'] }],
  ['send --selector="a"', { selector: ['"a"'] }],
  ['send --selector=-a', { selector: ['-a'] }],
  ['send -s -5 -e --', { selector: ['-5'], exclude: ['--'] }],
  ['send -s help', { selector: ['help'] }],
  ['send -s true -f', { selector: ['true'], force: [] }],
  ['-f -s validate send', { selector: ['validate'], force: [] }],
  ['send -t x --old y', { 'older-than': ['x', 'y'] }],
  ['send --retry-status-codes 500 -r200', { 'resend-status-codes': ['500', '200'] }],
  ['send --conf c --res 1', undefined],
  ['send --conf c --resu r', { 'config-file': ['c'], 'results-file': ['r'] }],
  ['send -p {"a":_1}', { params: ['{"a": 1}'] }],
  ['send --set a 1 b.c -2 -f', { set: ['a', '1', 'b.c', '-2'], force: [] }],
  ['--set a send send', { set: ['a', 'send'] }],
  ['send --set=a -xy', { set: ['a', '-xy'] }],
  ["send --set a ''", { set: ['a', ''] }],
  ['send -q {} -k a', { ignored: ['--query', '--keep-keys'] }],
  ['send --report a.md --report b.csv', { report: ['a.md', 'b.csv'] }],
  ['send -f -f', { force: [] }],
  ['send -h', { help: [] }],
  ['send --force=false', undefined],
  ['send --force false', undefined],
  ['send --no-force', undefined],
  ['send --dryRun', undefined],
  ['send --dry', undefined],
  ['send -fw', undefined],
  ['send -s -f', undefined],
  ['send --set a -f', undefined],
  ['send --selector.a b', undefined],
  ['send --', undefined],
])('%s', (line, meaning) => {
  if (meaning) expect(meaningOf(line)).toEqual({ command: 'send', ...meaning });
  else expect(() => meaningOf(line)).toThrow(expect.objectContaining({ name: 'SetupError' }));
});

test.each([
  ['validate+send -w', { command: 'validate+send', wipe: [] }],
  ['-v', { version: [] }],
  ['-c x --help', { help: [] }],
  ['delete -y --max-delete=5', { command: 'delete', yes: [], 'max-delete': ['5'] }],
  ['forget 007 -y', { command: 'forget', operands: ['007'], yes: [] }],
  ['forget -y false', { command: 'forget', operands: ['false'], yes: [] }],
  ['sandbox --require-enrolment', { command: 'sandbox', 'require-enrollment': [] }],
  ['sandbox --client-secret=-a=b', { command: 'sandbox', 'client-secret': ['-a=b'] }],
  [
    'transform run -k -e',
    { command: 'transform', operands: ['run'], 'skip-hashing': [], 'show-stacktrace': [] },
  ],
  [
    'transform -r x inspect help',
    { command: 'transform', operands: ['inspect', 'help'], 'results-file': ['x'] },
  ],
  ['transform --force-regenerate', { command: 'transform', force: [] }],
])('%s', (line, meaning) => {
  expect(meaningOf(line)).toEqual(meaning);
});

test.each([
  ['delete -q {}', '--query does not narrow what delete deletes.'],
  ['run -q {}', '--query does not narrow what run deletes.'],
  ['truncate --older-than x', '--older-than does not narrow what truncate deletes.'],
  ['send --pasword=hunter2', 'Unknown flag --pasword for send.'],
  ['sandbox -c x', 'Unknown flag -c for sandbox.'],
  ['load', 'Unknown command "load".'],
  ['load send', 'Unknown command "load".'],
  ['send hunter2', 'send was given a word that belongs to no flag.'],
])('%s is refused', (line, message) => {
  expect(() => meaningOf(line)).toThrow(expect.objectContaining({ message }));
});
