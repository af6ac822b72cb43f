import pLimit from "p-limit";

/** Like `Promise.all`, but waits for every task before it throws, so that none runs on during a roll-back. */
export async function allFinished<const T extends readonly unknown[]>(
  tasks: T,
): Promise<{ -readonly [K in keyof T]: Awaited<T[K]> }> {
  await Promise.allSettled(tasks);
  return await Promise.all(tasks);
}

/** Maps `items`, `jobs` at a time, and keeps their order. */
export function mapParallel<T, R>(
  items: readonly T[],
  jobs: number,
  task: (item: T, index: number) => Promise<R>,
): Promise<R[]> {
  const limit = pLimit(jobs);
  return allFinished(items.map((item, index) => limit(task, item, index)));
}

/** How many git processes that work on the local disk run at once. */
export const LOCAL_JOBS: number = Math.min(16, Math.max(4, navigator.hardwareConcurrency));
