import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { expect, onTestFinished, test } from 'vitest';
import { range, student } from '../support/records.js';
import { CLEAN, createWorld, fixture } from '../support/world.js';

const executablePath =
  process.env.CHROMIUM ??
  process.env.PATH.split(delimiter)
    .map((folder) => join(folder, 'chromium'))
    .find(existsSync);
const MARKUP = '</script><img src=x onerror="document.title=1">';

test('the report filters and opens by keyboard, shows markup as text, and loads nothing', async () => {
  const world = await createWorld();
  world.write('students', [
    ...range(100_000).map((n) => student(n, { birthDate: `day-${n}-` })),
    student('x', { multipleBirthStatus: MARKUP, [MARKUP]: 1 }),
    student('fine'),
  ]);
  await world.cli('validate --report report.html');

  const browser = await chromium.launch({ executablePath });
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  const [requests, errors] = [[], []];
  page.on('request', (request) => requests.push(request.url()));
  page.on('pageerror', (error) => errors.push(error));
  await page.goto(pathToFileURL(world.path('report.html')).href);
  expect(await page.textContent('h1')).toContain('100,001 records failed');
  expect(await page.locator('.count').allTextContents()).toEqual(['100,000', '1', '1']);

  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  const rows = page.locator('tbody tr:visible');
  await press('Tab', 'Tab', 'Enter');
  await expect.poll(() => rows.count()).toBe(100);
  await press('Tab', 'Enter');
  await expect.poll(() => rows.count()).toBe(200);

  await page.fill('#filter', 'day-99999-');
  await expect
    .poll(() => rows.allTextContents())
    .toEqual([expect.stringContaining('students.jsonl:100000')]);
  await page.fill('#filter', 'onerror');
  await press('Tab', 'Space');
  await expect
    .poll(() => rows.allTextContents())
    .toEqual([expect.stringContaining('</script><img src=x')]);
  expect([await page.locator('img').count(), requests.length, errors]).toEqual([0, 1, []]);
});

test('a cause names its value, and opens to its endpoints and their lines', async () => {
  const world = await createWorld({ data: CLEAN, settings: { validate: { methods: '*' } } });
  const [missing, ...schools] = fixture('schools');
  world.write('schools', schools);
  await world.cli('validate --report report.html');

  const browser = await chromium.launch({ executablePath });
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.goto(pathToFileURL(world.path('report.html')).href);
  await page.getByText(`School ${missing.schoolId} is missing`).click();
  await page.getByRole('button', { name: 'sections', exact: true }).click();
  const line = expect.stringMatching(/sections.jsonl:\d.*because its parent/);
  await expect.poll(() => page.locator('tbody tr').allTextContents()).toEqual([line, line]);
});
