// Preloaded into a measured process, to leave its peak resident size in kilobytes.
process.on('exit', () => {
  require('node:fs').writeFileSync('peak-memory', String(process.resourceUsage().maxRSS));
});
