// What the manual's guards promise. Each count errs on the side that promises less.
import { isOf } from './evidence.js';
import { ENDPOINTS, endpointOfFile } from './records.js';

const FEW = 10;

/**
 * `present` has the keys in the files, and `leaving` those that the sync is sure to find withdrawn.
 * Gives the most that it may delete of each endpoint, the endpoints where a guard must refuse, and
 * whether it must do so before it sends anything.
 */
export function promisedGuards(run, evidence, present, leaving) {
  const promise = { limits: new Map(), guarded: new Set(), sendsNothing: false };
  for (const endpoint of ENDPOINTS) {
    const size = evidence.sizes.get(endpoint);
    const limit = run.maxDelete ? Infinity : Math.max(FEW, size / 10);
    promise.limits.set(endpoint, run.set.hasBrokenLine ? 0 : limit);
    if (run.maxDelete || evidence.isSplit) continue;

    const left = leaving.filter(isOf(endpoint)).length;
    const added = [...present.keys()]
      .filter(isOf(endpoint))
      .filter((key) => !evidence.homes.has(key)).length;
    const isMost = left * 2 > Math.max(size, evidence.countOf(endpoint));
    const files = [...run.set.arrived.keys()].filter((file) => endpointOfFile(file) === endpoint);
    const isReplaced =
      (isMost && added >= left && added > FEW) ||
      files.some((file) => isFileReplaced(file, evidence, present, leaving));
    if (isReplaced) promise.sendsNothing = true;
    if (isReplaced || left > limit) promise.guarded.add(endpoint);
  }
  return promise;
}

function isFileReplaced(file, { homes }, present, leaving) {
  const size = [...homes.values()].filter((files) => files.has(file)).length;
  const left = leaving.filter(
    (key) => homes.get(key).size === 1 && homes.get(key).has(file),
  ).length;
  const added = [...present].filter(([key, files]) => files.includes(file) && !homes.has(key));
  return left > FEW && left * 2 > size && added.length >= left;
}
