// Preloaded into the process whose processor time is measured.
process.on('exit', () => {
  const { user, system } = process.cpuUsage();
  require('node:fs').writeSync(2, `cpu-seconds ${((user + system) / 1e6).toFixed(1)}\n`);
});
