import { type Failure, toFailure } from "../../sys/errors.ts";
import { mapParallel } from "../../sys/parallel.ts";
import type { Reporter } from "../../sys/reporter.ts";
import { type Connection, NeedsTerminal } from "./network.ts";

/** How many repositories talk to their remotes at once, unless the user says otherwise. */
export const NETWORK_JOBS = 8;

/** How work on many repositories is paced and shown. */
export interface Concurrency {
  jobs: number;
  reporter: Reporter;
}

/** What a step gave for one item, or why it failed. */
export type Outcome<T, R> = { item: T; value: R; error: null } | { item: T; value: null; error: Failure };

/**
 * Runs `step` for each item, several at a time, and gives the outcomes in order. One failure stops no other.
 * A step whose `connection` needs a password is run again after the others, so it must be safe to repeat.
 */
export async function runAcross<T, R>(
  items: readonly T[],
  label: string,
  { jobs, reporter }: Concurrency,
  step: (item: T, connection: Connection) => Promise<R>,
  onOutcome?: (outcome: Outcome<T, R>) => void,
): Promise<Outcome<T, R>[]> {
  const run = async (item: T, connection: Connection): Promise<Outcome<T, R>> => {
    const outcome = await step(item, connection).then((value) => ({ item, value, error: null }), (error) => {
      if (error instanceof NeedsTerminal) throw error;
      return { item, value: null, error: toFailure(error) };
    });
    onOutcome?.(outcome);
    return outcome;
  };
  let done = 0;
  reporter.progress(label, done, items.length);
  const firstTries = await mapParallel(items, jobs, async (item) => {
    try {
      return await run(item, items.length > 1 ? "among-others" : "alone");
    } catch (error) {
      if (error instanceof NeedsTerminal) return { item };
      throw error;
    } finally {
      reporter.progress(label, ++done, items.length);
    }
  });
  const outcomes: Outcome<T, R>[] = [];
  for (const first of firstTries) outcomes.push("error" in first ? first : await run(first.item, "alone"));
  return outcomes;
}
