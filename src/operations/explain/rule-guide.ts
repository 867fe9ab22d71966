import type { BuiltInRule, Severity } from '../../findings/rules.js';

type Entry = [meaning: string, level: Severity | { varies: string }, fix: string];

/** What `explain` says of each rule. docs/rules.md has the examples and the cases by version. */
export const RULE_GUIDE: Record<BuiltInRule, Entry> = {
  'invalid-json': [
    'A line is not JSON, as with None for null, a trailing comma, a cut-off line or CSV.',
    'error',
    'Correct the line at the place named, or the program that writes the file.',
  ],
  'not-an-object': [
    'A line is JSON, but a list or a plain value and not a record.',
    'error',
    'Write each record as one object, in { }.',
  ],
  'bad-encoding': [
    'A byte is neither UTF-8 nor in the configured encoding.',
    'error',
    'Export the file as UTF-8, or set encoding to the one that it has.',
  ],
  'record-limit': [
    'A record is larger or more deeply nested than the limits allow.',
    'error',
    'Look for a missing line break or bracket. If the record is right, raise limits.record_size or limits.depth.',
  ],
  'unreadable-file': [
    'A data file cannot be read to its end, as with a cut-off gzip or a broken link.',
    'error',
    'Copy or export the file again, and check its permissions.',
  ],
  'unread-file': [
    'A file in the data folder belongs to no endpoint, and so is not read.',
    'warning',
    'Name it after its endpoint, as in students.jsonl, or move it out of the folder.',
  ],
  'missing-file': [
    'In sync, a file or an optional source of earlier nights has not arrived. Its records are kept.',
    'warning',
    'Restore the file, or follow the hint in the finding if it is gone for good.',
  ],
  'other-claimant': [
    'In sync, an earlier name of the data set still claims its records, which keeps them from being deleted.',
    'warning',
    'Take its claims over with sync --adopt, or drop them with lightbeam forget.',
  ],
  'id-in-body': [
    'A posted record has an id, which only the API may give.',
    { varies: 'An error, but an ODS takes null or all zeros for no id.' },
    'Remove it. fetch --portable writes records without one.',
  ],
  'unknown-property': [
    'The model has no property of this name here, so the API silently drops it.',
    'warning',
    'Correct its name, move it to the level where it belongs, or remove it.',
  ],
  'property-case': [
    "A property's name is in the wrong letter case. An ODS reads it, and API 8 drops it.",
    { varies: 'A warning, but an error on API 8 if the property is required.' },
    'Write the name as the model does.',
  ],
  'repeated-property': [
    'One object has the same property twice.',
    { varies: 'A warning on an ODS, and an error on API 8.' },
    'Keep one of the two.',
  ],
  required: [
    'A required property is missing, null, empty or only spaces.',
    { varies: 'An error, but a warning where an older ODS stores false, 0 or the spaces.' },
    'Give it a value. lightbeam explain ENDPOINT lists what is required.',
  ],
  'empty-list': [
    'A required list has no items, or an optional list has only empty ones.',
    { varies: 'An error if the list is required. A warning where API 8 drops an optional one.' },
    'Add an item, or leave an optional list out.',
  ],
  'partial-reference': [
    'A reference lacks some of its fields.',
    { varies: 'An error, but before ODS/API 7.1 a warning if the reference is optional.' },
    'Give all of its fields, or leave an optional reference out.',
  ],
  'wrong-type': [
    'A value is not of the type that the model gives its property, and the API does not convert it.',
    'error',
    'Correct the value, or leave an optional property out. Write a whole number as 2, not 2.0.',
  ],
  'coerced-type': [
    'A value has the wrong JSON type, such as a number in quotes, and the API converts it.',
    { varies: 'A warning, but an error on API 8 for a number where text belongs.' },
    'Write numbers and booleans without quotes, and text with them.',
  ],
  'empty-string': [
    'An optional property holds an empty string.',
    {
      varies:
        'A warning where the API takes it for no value, and an error where it refuses it. That depends on the type and the version.',
    },
    'Leave the property out.',
  ],
  'outer-whitespace': [
    'A part of a key starts or ends with a space.',
    { varies: "An error, but a warning for a descriptor's codeValue." },
    'Trim the value.',
  ],
  markup: [
    'Text holds what an ODS refuses as possible HTML, such as <b or &#.',
    { varies: 'An error on an ODS, and a warning on API 8.' },
    'Remove the markup, or put a space after "<" and between "&" and "#".',
  ],
  'nul-character': [
    'Text holds a NUL character, which an API on PostgreSQL answers with status 500.',
    'warning',
    'Remove it. It is often the padding of a fixed-width field.',
  ],
  'lone-surrogate': [
    'Text holds half of a character, as when it was cut in the middle of an emoji.',
    { varies: 'A warning on an ODS, and an error on API 8.' },
    'Remove the rest of the character.',
  ],
  length: [
    'Text is longer or shorter than the model allows.',
    { varies: 'An error, but before ODS/API 7 a warning for text that is too short.' },
    'Shorten the text, or give the whole value.',
  ],
  range: [
    'A number or a date lies outside of what the model or the database allows.',
    'error',
    'Check the value and its unit.',
  ],
  'extra-digits': [
    'A decimal has more places than the database keeps.',
    'warning',
    'Round it, or the database will.',
  ],
  'default-value': [
    'A required value is 0, midnight or 0001-01-01, which an ODS takes for missing.',
    { varies: 'An error on an ODS, and a warning on API 8.' },
    'Give the real value.',
  ],
  'invalid-date': [
    'A date or time does not exist, or is written in a way that the API does not read.',
    'error',
    'Write it as 2025-08-25, 08:30:00 or 2025-08-25T08:30:00Z.',
  ],
  'date-format': [
    'A date or time is not in the standard form. The API reads it, but perhaps not as it was meant.',
    'warning',
    'Write it as 2025-08-25, 08:30:00 or 2025-08-25T08:30:00Z.',
  ],
  'unified-mismatch': [
    'A field that the API stores once has different values in one record, such as the schoolId of two references.',
    { varies: 'An error, but on an ODS a warning if only the letter case differs.' },
    'Give the same value in each place. lightbeam explain ENDPOINT lists the places.',
  ],
  'unknown-descriptor': [
    'A descriptor value is in neither the data files nor the API, or is of another type.',
    'error',
    'Correct it, or add it to the file of its descriptor. lightbeam explain DESCRIPTOR lists the values.',
  ],
  'descriptor-unchecked': [
    "A descriptor's values could not be read, so the record counts as unchecked.",
    'warning',
    'Let the client read the descriptor, or put its values in the data files.',
  ],
  'duplicate-key': [
    'Two records of an endpoint have the same natural key, so the later would replace the earlier.',
    'error',
    'Merge the two, or correct a key.',
  ],
  'duplicate-item': [
    'Two items of one list have the same key.',
    'error',
    'Remove or merge one of them.',
  ],
  'shared-id': [
    "Records of two kinds that share one set of keys have the same key, such as a school with a district's id.",
    'error',
    'Give one of them another id.',
  ],
  'key-case': [
    'Two keys differ only in letter case, and SQL Server takes them for one.',
    'warning',
    'Merge the records if they are the same, or else change a key.',
  ],
  'unsure-key': [
    "The API's documents disagree on an endpoint's natural key. Every record is then sent on every run, and none is deleted.",
    'warning',
    'State the key in natural_keys.',
  ],
  'missing-reference': [
    'A reference names a record that is in neither the data files nor the API.',
    'error',
    'Correct the reference, or add the record that it names.',
  ],
  'reference-case': [
    'A reference finds its record only if letter case is ignored.',
    'warning',
    'Write it as the record does.',
  ],
  'reference-unchecked': [
    'A reference could not be looked up, because of a 403, an outage, max_successes, --offline or a missing endpoint. The record counts as unchecked.',
    'warning',
    'Put the record that it names in the data files, or validate against an API that lets the client read it.',
  ],
  'house-rule': [
    'A record breaks a rule in a file of validate.schemas that gives no id of its own. The API itself would not refuse it for that.',
    'error',
    'Correct the record. If the rule is wrong, the finding names its file and line.',
  ],
  'unmatched-row': [
    'A join finds no partner for a row.',
    'warning',
    'Correct the key, or add it to the other table.',
  ],
  'blank-key': [
    'A join gives a row with an empty key every row of the other side whose key is empty too.',
    'warning',
    'Filter the rows without a key out of one side.',
  ],
  'missing-group-key': [
    'group_by leaves out a row whose key is missing, as after a left join.',
    'warning',
    'Fill the key in, or filter such rows out first.',
  ],
  'blanked-value': [
    'ignore_errors has emptied a date that could not be read.',
    'warning',
    'Correct the value, or the format that it is read with.',
  ],
  'partial-date': [
    'A date format reads only the start of a value, as %m/%d/%y does with 03/04/2025.',
    'warning',
    'Use a format that covers the whole value.',
  ],
  'ambiguous-date': [
    'A date or time may mean something other than what its format reads, as 01:30 PM does with %H:%M.',
    'warning',
    'Use one format that says all that the value says.',
  ],
  'type-mismatch': [
    'A number or a date was taken as different from a text that spells the same value.',
    'warning',
    'Give both sides one type, as with modify_columns and "{{ value | string }}".',
  ],
  'no-effect': [
    'A key or a function of a mapping does nothing where it stands.',
    'warning',
    'Correct it, or remove it.',
  ],
  'unset-parameter': [
    'A ${NAME} has no value, and stands in the output or in a computation as it is.',
    'warning',
    'Set it in the environment, with -p, or in parameter_defaults.',
  ],
  'unknown-column': [
    'A template or a step names a column that its table does not have.',
    'warning',
    'Correct the name, or add the column.',
  ],
  'invalid-output': [
    'A template writes a line of a .jsonl file that is not JSON.',
    'warning',
    'Check its commas, and pass text through the tojson filter.',
  ],
  'bare-literal': [
    'A word in a mapping is no column, and is written as it stands.',
    'warning',
    "Correct the column's name, or follow the hint in the finding to mark it as a constant.",
  ],
  'skipped-row': [
    'header_rows skips a line of a fixed-width file that looks like data.',
    'warning',
    'Lower header_rows.',
  ],
  'totals-row': [
    'A row looks like a total, a subtotal or a footer, and not like data.',
    'warning',
    'Filter it out, or export the file without it.',
  ],
  'irregular-row': [
    'A row is shorter than the header, is empty, or repeats the header.',
    'warning',
    'Correct the export, or filter the row out.',
  ],
  'uneven-files': [
    'One of the files of a source has no rows or lacks columns that the others have, or an archive lacks an expected member.',
    'warning',
    'Check its export. List a column in optional_fields if only some files have it.',
  ],
  'swallowed-row': [
    'A quoted value of several lines holds what look like whole rows.',
    'warning',
    'Look for a stray quote on its first line and on its last.',
  ],
  'stray-quote': [
    'A quoted field holds a quote that is not doubled.',
    'warning',
    'Check how the field was read, and have the export double its quotes.',
  ],
  'suspect-header': [
    "The header looks like data, or the project's column names are in another row.",
    'warning',
    'Correct header_rows, or list the columns.',
  ],
  'header-spelling': [
    "A column is spelt otherwise in the file than in the project, and is taken for the project's.",
    'warning',
    'Spell it the same in both.',
  ],
  'wrong-layout': [
    'A source is not what it is read as, such as a web page in a .csv file.',
    'warning',
    "Check the export, or set the source's type.",
  ],
  'unread-sheet': [
    'A workbook has data on a later sheet, and only the first is read.',
    'warning',
    'Name the sheet in the source.',
  ],
  'unread-table': [
    'A web page has several tables with data, and only the first is read.',
    'warning',
    'Set match in the source to a text that only one table has.',
  ],
  'merge-conflict': [
    'Rows that a conform destination merges into one record disagree on a value, so the record is left out.',
    'error',
    'Make the rows agree, or correct their keys.',
  ],
  'api-invalid': [
    'The API refused a request as invalid, with status 400.',
    'error',
    'Correct the record. lightbeam validate finds most of these before a load.',
  ],
  'api-unresolved-reference': [
    'The API refused a record because something that it refers to does not exist.',
    'error',
    'Load that record first, or correct the reference.',
  ],
  'api-dependent-item': [
    'The API refused a delete because other records refer to this one.',
    'error',
    'Delete those first. They may be invisible to these credentials.',
  ],
  'api-conflict': [
    'The API refused a record, with status 409, because it conflicts with another.',
    'error',
    'Find the record that already uses this id or unique value, and change one of them.',
  ],
  'api-forbidden': [
    'The API refused a request, with status 403, because these credentials may not make it.',
    'error',
    "Check the client's claim set, organizations and namespaces. A person is reachable only once associated with one of its organizations.",
  ],
  'api-unavailable': [
    'The API gave no answer, 429 or 5xx, through all retries.',
    'error',
    'Run again. If it lasts, tell the host of the API.',
  ],
  'api-refused': [
    'The API refused a request with a status that no other rule covers.',
    'error',
    "Read the API's answer in the finding, and check the address with lightbeam doctor.",
  ],
  'parent-failed': [
    'A record depends on a parent that failed. In validate, the parent is invalid and not in the API. In send, it was refused or held back.',
    'error',
    'Fix the parent, and the next run sends both.',
  ],
  'not-sent': [
    'An outage or another error stopped the run before the API had confirmed the record.',
    'error',
    'Run again once that is mended. What was delivered is not repeated.',
  ],
  superseded: [
    'A later record has the same natural key, so this one is passed over.',
    'warning',
    'Merge the two, or correct a key. lightbeam validate names both lines.',
  ],
  overwritten: [
    'The API gave two records the same id, so one has overwritten the other.',
    'error',
    'Merge the records or correct a key. SQL Server takes keys in two letter cases for equal.',
  ],
  'not-deleted': [
    'A record that was to be deleted was left alone.',
    { varies: 'A warning, but an error if its row could not be read.' },
    'The finding gives the reason, and what to do about it.',
  ],
  'delete-after-loss': [
    'In run --sync, records are deleted from an endpoint whose transform lost rows.',
    'warning',
    'If they should stay, mend the project and run it again. A join with "unmatched: error" stops such a run before it deletes.',
  ],
  'missing-key': [
    'A record lacks part of its natural key, and so cannot be matched to a row of the API.',
    'error',
    'Give the whole key. lightbeam explain ENDPOINT lists its fields.',
  ],
  'not-found': [
    'A record that was to be deleted is not in the API, or is invisible to these credentials.',
    'warning',
    'If it should be there, check its key and what the client may read.',
  ],
  'ambiguous-match': [
    'More than one record in the API has this key, so none was deleted.',
    'warning',
    'Fetch them, and pick one with truncate -q and its id.',
  ],
  missing: ['diff found a record in the files that the API lacks.', 'error', 'Run send --verify.'],
  different: [
    'diff found a record that the files and the API hold with different content.',
    'error',
    'Run send --verify, or correct the file.',
  ],
  'only-in-api': [
    'diff found a record in the API that the files lack.',
    { varies: 'A warning, but an error with --exact.' },
    'Add it to the files, delete it, or narrow the comparison with -q.',
  ],
};
