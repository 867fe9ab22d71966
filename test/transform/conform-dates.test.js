import { expect, test } from 'vitest';
import { chain, mapped, mappedResults, mappedStudents } from '../support/mapping.js';

const csvOf = (dates) => `id,first,at\n${dates.map((date, at) => `N${at},A,${date}\n`).join('')}`;
const dated = (options, fields = 'at') => chain(fields, { function: 'date_format', ...options });
const CHICAGO = { from_format: '%m/%d/%Y %I:%M %p', zone: 'America/Chicago' };

test.each([
  ['first', ['25/08/2025', '03/09/2025', '2025-09-04']],
  ['beside a month-first date', ['08/25/2025', '03/09/2025', '25/08/2025', '2025-09-04']],
  ['with dots and short years', ['3.9.25', '25.8.25', '2025-09-04']],
  ['last of many', [...Array(3000).fill('03/09/2025'), '2025-09-04', '25/08/2025']],
])('no date is swapped when a day-first one comes %s', async (_, dates) => {
  const { code, output, records } = await mappedStudents({ birthDate: 'at' }, csvOf(dates), {
    config: { spill_size: 1 },
  });
  expect(code).toBe(1);
  expect(output).toMatch(/in.csv:\d+: "25.*looks day-first\n.*from_format: "%d\/%m\/%Y"/);
  expect(records.map(({ birthDate }) => birthDate).filter((day) => day !== '2025-08-25')).toEqual([
    '2025-09-04',
  ]);
});

test('the day order of a date with a time is checked too, and --redact shows no date', async () => {
  const csv = csvOf(['03/09/2025 10:00', '25/08/2025 10:00']);
  const { output, records } = await mappedResults({ administrationDate: 'at' }, csv, {
    args: '--redact',
  });
  expect(records).toEqual([]);
  expect(output).toContain('looks day-first at in.csv:3');
  expect(output).not.toContain('2025');
});

test('month-first dates keep their order while they wait', async () => {
  const dates = [...Array(3000).fill('8/25/2025'), ...Array(3000).fill('3/9/2025')];
  const { code, records } = await mappedStudents({ birthDate: 'at' }, csvOf(dates));
  expect(code).toBe(0);
  expect(records.map((each) => each.studentUniqueId)).toEqual(dates.map((_, at) => `N${at}`));
  expect(records.at(-1).birthDate).toBe('2025-03-09');
});

test.each([
  [{ from_format: '%d/%m/%Y' }, ['03/09/2025', '25/08/2025', '2025-09-04 00:00:00']],
  [{ from_formats: ['%d %b %Y', '%Y%m%d'] }, ['3 Sep 2025', '20250825', ' 20250904 ']],
  [{ zone: 'America/Chicago' }, ['2025-09-04T02:00Z', '2025-08-25', '2025-09-04 23:59:00-05:00']],
])('%j reads dates', async (options, dates) => {
  const { records } = await mappedStudents({ birthDate: dated(options) }, csvOf(dates));
  expect(records.map((each) => each.birthDate)).toEqual(['2025-09-03', '2025-08-25', '2025-09-04']);
});

test.each([
  [CHICAGO, '3/8/2026 1:59 AM', '2026-03-08T01:59:00-06:00'],
  [CHICAGO, '3/8/2026 3:00 AM', '2026-03-08T03:00:00-05:00'],
  [CHICAGO, '11/2/2025 12:30 AM', '2025-11-02T00:30:00-05:00'],
  [{ ...CHICAGO, repeated_hour: 'earlier' }, '11/2/2025 1:30 AM', '2025-11-02T01:30:00-05:00'],
  [{ ...CHICAGO, repeated_hour: 'later' }, '11/2/2025 1:30 AM', '2025-11-02T01:30:00-06:00'],
  [{ zone: 'Australia/Lord_Howe' }, '2025-10-05 02:30:00', '2025-10-05T02:30:00+11:00'],
  [{ zone: 'America/St_Johns' }, '2025-01-05 00:00:00 1:05 PM', '2025-01-05T13:05:00-03:30'],
  [{ zone: '-05:00' }, '2024-07-01 08:05:00', '2024-07-01T08:05:00-05:00'],
  [{ zone: '+0530' }, '2024-07-01T20:00Z', '2024-07-02T01:30:00+05:30'],
  [{ zone: 'UTC' }, '2024-05-01 08:05:00.250000-05:00', '2024-05-01T13:05:00.25Z'],
  [{ zone: 'America/Chicago' }, '2024-05-01', '2024-05-01T00:00:00-05:00'],
])('%j reads %s as %s', async (options, text, expected) => {
  const { records } = await mappedResults({ administrationDate: dated(options) }, csvOf([text]));
  expect(records[0].administrationDate).toBe(expected);
});

test.each([
  [CHICAGO, '3/8/2026 2:30 AM', 1, /in.csv:2.*does not occur in America.Chicago/],
  [CHICAGO, '11/2/2025 1:30 AM', 1, /occurs twice.*\n.*repeated_hour/],
  [{ from_format: '%m/%d/%y' }, '03/04/2025', 1, /no date or time of the form %m.%d.%y/],
  [{ from_formats: ['%m/%d/%Y', '%d/%m/%Y'] }, '03/04/2025', 1, /can be read in two ways/],
  [{}, '03/04/2025', 1, /give date_format its form/],
  [{}, '08:30:00', 1, /has no date/],
  [{ zone: '-25:00' }, '', 2, /no zone named -25:00/],
  [{ zone: 'EST' }, '', 2, /no zone named EST/],
  [{ zone: 'America/Dallas' }, '', 2, /no zone named America.Dallas/],
  [{ from_format: '%F %H:%M %p' }, '', 2, /cannot tell morning from afternoon/],
  [{ from_format: '%M/%d/%Y' }, '', 2, /The month is %m/],
  [{ from_format: '%m/%d' }, '', 2, /has no year/],
])('%j does not guess at "%s"', async (options, text, code, message) => {
  expect(await mappedResults({ administrationDate: dated(options) }, csvOf([text]))).toMatchObject({
    code,
    output: expect.stringMatching(message),
  });
});

test('times, text and the spellings of typed cells', async () => {
  const conform = {
    classPeriodName: dated({ to_format: '%b %Y' }),
    'schoolReference.schoolId': { value: 1 },
    meetingTimes: {
      startTime: 'start',
      endTime: dated({ from_format: '%I:%M %p' }, 'end'),
    },
  };
  const csv = 'id,first,at,start,end\nN1,A,2024-05-01 00:00:00,08:30:00,1:05 pm\n';
  expect((await mapped('classPeriods', conform, csv)).records).toMatchObject([
    { classPeriodName: 'May 2024', meetingTimes: [{ startTime: '08:30:00', endTime: '13:05:00' }] },
  ]);
  expect((await mappedStudents({ birthDate: 'at' }, csv)).records[0].birthDate).toBe('2024-05-01');
  const zoned = csvOf(['2024-05-01 08:05:00-05:00']);
  expect((await mappedResults({ administrationDate: 'at' }, zoned)).records).toMatchObject([
    { administrationDate: '2024-05-01T08:05:00-05:00' },
  ]);
});
