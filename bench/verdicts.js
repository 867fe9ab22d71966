/** Memory counts as flat if ten times the records take no more than this much more. */
export const FLAT = 1.25;

export function show(figures) {
  for (const [name, figure] of Object.entries(figures)) {
    if (!figure) continue;
    const { seconds, cpu, megabytes } = figure;
    const parts = [
      `${seconds.toFixed(seconds < 1 ? 3 : 2)} s`,
      cpu && `${cpu.toFixed(2)} s of CPU`,
      megabytes && `${Math.round(megabytes)} MB`,
    ];
    console.log(`  ${name}: ${parts.filter(Boolean).join(', ')}`);
  }
  return figures;
}

export function judge(what, value, { most, least }) {
  const isMet = most === undefined ? value >= least : value <= most;
  const target = most === undefined ? `at least ${least}` : `at most ${most}`;
  console.log(
    `  ${isMet ? 'met   ' : 'MISSED'} ${what}: ${Number(value.toPrecision(3))} (${target})`,
  );
}
