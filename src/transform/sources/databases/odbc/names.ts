const words = (text: string) => text.split(/\s+/);

const RESERVED_IN_BOTH = words(`ALL ALTER AND ANY AS BETWEEN BY CHECK CONNECT CREATE CURRENT DELETE
  DISTINCT DROP ELSE EXISTS FOR FROM GRANT GROUP HAVING IN INSERT INTERSECT INTO IS LIKE MINUS NOT
  NULL OF ON OR ORDER REVOKE SELECT SET START TABLE THEN TO TRIGGER UNION UNIQUE UPDATE VALUES WHERE
  WITH`);

/** For each dialect that folds names to capitals: a name that needs no quotes, and more reserved words. */
const FOLDING = new Map<string, [RegExp, string[]]>([
  [
    'oracle',
    [
      /^[A-Z][A-Z\d_$]*$/,
      words(`ASC CHAR CLUSTER COMMENT COMPRESS DATE DECIMAL DEFAULT DESC EXCLUSIVE FLOAT IDENTIFIED
        INDEX INTEGER LEVEL LOCK LONG MODE NOCOMPRESS NOWAIT NUMBER OPTION PCTFREE PRIOR PUBLIC RAW
        RENAME RESOURCE SHARE SIZE SMALLINT SYNONYM UID USER VARCHAR VARCHAR2 VIEW`),
    ],
  ],
  [
    'snowflake',
    [
      /^[A-Z_][A-Z\d_$]*$/,
      words('COLUMN COPY INCREMENT REGEXP RLIKE ROW ROWS SAMPLE SOME WHENEVER'),
    ],
  ],
]);

/** As in SQLAlchemy, a name in capitals that needs no quotes is given in lower case. */
export function columnName(name: string, dialect: string): string {
  const [plain, reserved = []] = FOLDING.get(dialect) ?? [];
  const isFolded = plain?.test(name) && ![...RESERVED_IN_BOTH, ...reserved].includes(name);
  return isFolded ? name.toLowerCase() : name;
}
