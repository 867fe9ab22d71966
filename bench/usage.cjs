// Preloaded into a measured process, to leave its peak memory and CPU time.
const { existsSync, readFileSync, writeFileSync } = require('node:fs');

const STATUS = '/proc/self/status';

process.on('exit', () => {
  const usage = process.resourceUsage();
  // On Linux, maxRSS is never less than what the parent held when it started this process.
  if (existsSync(STATUS)) usage.maxRSS = Number(/VmHWM:\s*(\d+)/.exec(readFileSync(STATUS))[1]);
  writeFileSync('usage.json', JSON.stringify(usage));
});
