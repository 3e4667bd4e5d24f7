import { spawnSync } from 'node:child_process';

const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 5);
const MOST_LONG_ROUNDS = 3;

/** Runs a whole process, which must exit as expected, and gives its wall time in seconds and its output. */
export function run(command, args, options = {}, expected = 0) {
  const started = performance.now();
  const { status, stdout, stderr } = spawnSync(command, args, { encoding: 'utf8', maxBuffer: 2 ** 28, ...options });
  const seconds = (performance.now() - started) / 1000;
  if (status !== expected) throw new Error(`${command} ${args.join(' ')} exited ${status}:\n${stdout}${stderr}`);
  return { seconds, stdout, stderr };
}

/** The median time of each contender. They take turns, after one round to warm up, so that noise hits all alike. */
export function race(contenders) {
  for (const contender of contenders) contender();
  return medians(contenders, ROUNDS);
}

/** For work of many seconds, over which noise and a cold start even out. */
export function longRace(contenders) {
  return medians(contenders, Math.min(ROUNDS, MOST_LONG_ROUNDS));
}

function medians(contenders, roundCount) {
  const rounds = Array.from({ length: roundCount }, () => contenders.map((contender) => contender().seconds));
  return contenders.map(
    (_, index) => rounds.map((times) => times[index]).sort((a, b) => a - b)[Math.floor(roundCount / 2)],
  );
}
