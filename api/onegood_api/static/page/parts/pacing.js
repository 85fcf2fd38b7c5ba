// Keeps a burst of causes from becoming a burst of work.

export const pause = (milliseconds) => new Promise((resume) => setTimeout(resume, milliseconds));

/** Runs `work` at once, and once more after it and a rest if it was asked for meanwhile. */
export function coalesced(work, restMilliseconds) {
  let isBusy = false;
  let isWanted = false;
  return async () => {
    isWanted = true;
    if (isBusy) return;
    isBusy = true;
    try {
      while (isWanted) {
        isWanted = false;
        await work();
        await pause(restMilliseconds);
      }
    } finally {
      isBusy = false;
    }
  };
}
