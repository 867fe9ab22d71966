// Preloaded into a measured process, to leave its peak memory and CPU time.
process.on('exit', () => {
  require('node:fs').writeFileSync('usage.json', JSON.stringify(process.resourceUsage()));
});
