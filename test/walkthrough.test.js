import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { lightbeam, projectPath, put, scratch } from './support/cli.js';

const PAGE_URL = 'http://127.0.0.1:8765';

/** The page's fenced blocks. A file's block follows a sentence that ends "as `name`:". */
const blocks = [
  ...readFileSync(projectPath('docs/walkthrough.md'), 'utf8').matchAll(
    /(?:as `([^`]+)`:\n\n)?```(\w+)\n(.*?)```/gs,
  ),
].map(([, file, language, text]) => ({ file, language, text }));

/** Starts the page's sandbox on a free port, and gives its address. */
function startSandbox(command) {
  expect(command).toMatch(/^lightbeam sandbox .*\n$/);
  const args = [...command.trim().split(' ').slice(1), '--port', '0'];
  const running = lightbeam(args, { cwd: projectPath('.') });
  onTestFinished(async () => {
    running.child.kill();
    await running;
  });
  return new Promise((resolve, reject) => {
    let printed = '';
    running.child.stdout.on('data', (text) => {
      printed += text;
      const found = /base_url: (\S+)\n/.exec(printed);
      if (found) resolve(found[1]);
    });
    running.then(({ stderr }) => reject(new Error(`The sandbox stopped: ${stderr}`)), reject);
  });
}

/** Runs one line of the page, which must exit 0 unless its comment says otherwise. */
async function run(line, shell) {
  const [command, code = 0] = line.split(/ +# exits /);
  const [program, ...args] = command.split(' ');
  if (program === 'export')
    Object.assign(shell.env, Object.fromEntries(args.map((pair) => pair.split('='))));
  else {
    expect(program).toBe('lightbeam');
    const result = await lightbeam(args, shell);
    expect(result.code, `${line}\n${result.stdout}${result.stderr}`).toBe(Number(code));
    return result.stdout.split('\n');
  }
  return [];
}

async function studentAssessments(url) {
  const token = await fetch(`${url}/oauth/token`, {
    method: 'POST',
    headers: { authorization: `Basic ${btoa('sandbox:sandbox-secret')}` },
    body: new URLSearchParams({ grant_type: 'client_credentials' }),
  }).then((reply) => reply.json());
  const reply = await fetch(`${url}/data/v3/ed-fi/studentAssessments?limit=100`, {
    headers: { authorization: `Bearer ${token.access_token}` },
  });
  return reply.json();
}

test('the walk-through does what its page shows', async () => {
  const [first, ...steps] = blocks;
  const url = await startSandbox(first.text);
  const seeded = await studentAssessments(url);
  const shell = { cwd: scratch(), env: {} };

  let printed = [];
  for (const { file, language, text } of steps) {
    const lines = text.replaceAll(PAGE_URL, url).trimEnd().split('\n');
    if (file) put(join(shell.cwd, file), text);
    else if (language === 'sh') {
      printed = [];
      for (const line of lines) printed.push(...(await run(line, shell)));
    } else {
      expect(language).toBe('text');
      expect(
        printed.filter((line) => lines.includes(line)),
        printed.join('\n'),
      ).toEqual(lines);
    }
  }

  const held = await studentAssessments(url);
  expect(seeded).toHaveLength(20);
  expect(held).toEqual(expect.arrayContaining(seeded));
  expect(
    held
      .filter(({ id }) => !seeded.some((record) => record.id === id))
      .map((record) => [
        record.studentAssessmentIdentifier,
        record.studentReference.studentUniqueId,
        record.assessmentReference.assessmentIdentifier,
        record.scoreResults[0].result,
      ])
      .sort(),
  ).toEqual([
    ['WINTER-1', 'S1001', 'LF-MATH', '192'],
    ['WINTER-2', 'S1002', 'LF-MATH', '205'],
    ['WINTER-3', 'S1003', 'LF-MATH', '188'],
  ]);
});
