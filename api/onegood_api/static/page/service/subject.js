// A job or an instance, and its routes.

export function subject(kind, name) {
  const path = `v1/${kind}s/${encodeURIComponent(name)}`;
  const isJob = kind === "job";
  return {
    name,
    isJob,
    path,
    title: isJob ? `Job ${name.slice(0, 8)}` : name,
    resultPath: `${path}/${isJob ? "result" : "allocation"}`,
  };
}

export const isWorking = ({ status }) => status === "queued" || status === "running";

export const hasResult = ({ status }) => status === "ready" || status === "succeeded";

/** A browser takes `.` and `..` out of a path, even when they are percent-encoded. */
export const fitsInPath = (name) => name !== "." && name !== "..";

export function requireReachable(name) {
  if (!fitsInPath(name))
    throw new Error(`A browser cannot reach an instance that is named "${name}".`);
}
