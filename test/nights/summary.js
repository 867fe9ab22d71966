import { OUTCOMES } from './run.js';

const number = (value) => value.toLocaleString('en-US');

/** Counts that show how much the checks had to judge. */
export class Summary {
  nights = 0;
  runs = 0;
  outcomes = Object.fromEntries(OUTCOMES.map((outcome) => [outcome, 0]));
  overlapping = 0;
  processes = 0;
  signals = 0;
  posts = 0;
  deletes = 0;
  recoveries = 0;

  addRun(run, overlaps) {
    this.runs++;
    this.outcomes[run.outcome]++;
    if (overlaps) this.overlapping++;
    if (run.usesCli) this.processes++;
    if (run.usesCli && run.wasKilled) this.signals++;
    for (const { method } of run.writes) this[method === 'POST' ? 'posts' : 'deletes']++;
  }

  toString() {
    const shares = Object.entries(this.outcomes).map(([outcome, count]) => {
      const share = `${((100 * count) / this.runs).toFixed(1)}%`;
      return `  ${outcome.padEnd(14)}${number(count).padStart(7)}${share.padStart(8)}`;
    });
    return [
      `${number(this.nights)} nights, ${number(this.runs)} runs`,
      ...shares,
      `${number(this.overlapping)} runs were one of a pair. ${number(this.processes)} were processes of their own, and ${number(this.signals)} of those got SIGKILL.`,
      `The server carried out ${number(this.posts)} POSTs and ${number(this.deletes)} DELETEs.`,
      `${number(this.recoveries)} times the faults stopped, and the API came to equal the files.`,
    ].join('\n');
  }
}
