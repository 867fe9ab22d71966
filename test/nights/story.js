import { listed } from './records.js';

const LINES_OF_OUTPUT = 4;

/** What happened in a schedule, in words. */
export class Story {
  constructor(world) {
    const { seed, engine, poolSize } = world.plan;
    this.root = world.root;
    this.lines = [`Seed ${seed}: ${engine}, pool_size ${poolSize}`];
    for (const { label, files } of world.sets) {
      const sizes = [...files].map(([file, records]) => `${file} (${records.length})`);
      this.add(`${label} has ${sizes.join(', ')}`);
    }
  }

  addHeading(text) {
    this.lines.push(text);
  }

  add(line) {
    if (line) this.lines.push(`  ${line}`);
  }

  addRun(run) {
    const command = [run.usesCli && 'lightbeam', run.command, ...run.flags].filter(Boolean);
    const ending = run.wasKilled ? 'killed' : `exit ${run.code}, ${run.outcome}`;
    this.add(`${run.set.label}$ ${command.join(' ')} -> ${ending}`);
    for (const [status, verb] of [
      [201, 'created'],
      [200, 'updated'],
      [204, 'deleted'],
    ]) {
      const rows = run.writes.filter((write) => write.status === status).map(({ row }) => row);
      if (rows.length > 0) this.add(`    ${verb} ${listed(rows)}`);
    }
    if (run.isQuiet) return;
    const said = new Set(run.output.split('\n').filter((line) => line && !line.startsWith('info')));
    for (const line of [...said].slice(-LINES_OF_OUTPUT)) this.add(`    | ${line.trim()}`);
  }

  toString() {
    return this.lines.join('\n').replaceAll(`${this.root}/`, '');
  }
}
