// Fetches the allocation at a version.

import { Allocation } from "./allocation.js";
import { pages } from "./log.js";
import { json } from "./requests.js";

export function allocationAt(subject, version, signal) {
  return subject.isJob
    ? replayed(subject, null, version, signal)
    : fetched(subject, version, signal);
}

/** Brings `allocation` up to `version`. A job keeps no past versions, but its log rebuilds them. */
export async function replayed(subject, allocation, version, signal) {
  const range = { after: allocation?.version ?? 0, until: version, signal };
  for await (const entries of pages(subject, range)) {
    allocation ??= new Allocation(entries[0].update.problem);
    for (const entry of entries) allocation.apply(entry);
  }
  return allocation;
}

async function fetched(subject, version, signal) {
  const options = { query: { version }, signal };
  const [problem, result, recent] = await Promise.all([
    json(`${subject.path}/problem`, options),
    json(subject.resultPath, options),
    recentEntries(subject, version, signal),
  ]);
  return Allocation.of(problem, result, recent);
}

async function recentEntries(subject, version, signal) {
  const recent = [];
  const range = { after: Allocation.recentAfter(version), until: version, signal };
  for await (const entries of pages(subject, range)) recent.push(...entries);
  return recent;
}
