import { type Failure, toFailure } from "../../sys/errors.ts";
import { mapParallel } from "../../sys/parallel.ts";
import type { ProcessResult } from "../../sys/process.ts";
import type { Reporter } from "../../sys/reporter.ts";
import { needsCredentials, networkGit } from "./network.ts";
import { type GitOptions, gitPolicy } from "../run.ts";

/** How many repositories talk to their remotes at once, unless the user says otherwise. */
export const NETWORK_JOBS = 8;

/** Runs a git command that goes to the network. */
export type Connect = (cwd: string, args: string[], options?: GitOptions) => Promise<ProcessResult>;

/** How work on many repositories is paced and shown. */
export interface Concurrency {
  jobs: number;
  reporter: Reporter;
}

/** What a step gave for one item, or why it failed. */
export type Outcome<T, R> = { item: T; value: R; error: null } | { item: T; value: null; error: Failure };

class NeedsTerminal extends Error {}

const alone: Connect = networkGit;

const amongOthers: Connect = async (cwd, args, options) => {
  const result = await networkGit(cwd, args, { ...options, background: true });
  if (!result.ok && gitPolicy.mayPrompt && needsCredentials(result)) throw new NeedsTerminal();
  return result;
};

/**
 * Runs `step` for each item, several at a time, and gives the outcomes in order. One failure stops no other.
 * A step whose `connect` needs a password is run again once the others have ended, so it must be safe to repeat.
 */
export async function runAcross<T, R>(
  items: readonly T[],
  label: string,
  { jobs, reporter }: Concurrency,
  step: (item: T, connect: Connect) => Promise<R>,
  onOutcome?: (outcome: Outcome<T, R>) => void,
): Promise<Outcome<T, R>[]> {
  const run = async (item: T, connect: Connect): Promise<Outcome<T, R>> => {
    const outcome = await step(item, connect).then((value) => ({ item, value, error: null }), (error) => {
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
      return await run(item, items.length > 1 ? amongOthers : alone);
    } catch (error) {
      if (error instanceof NeedsTerminal) return { item };
      throw error;
    } finally {
      reporter.progress(label, ++done, items.length);
    }
  });
  const outcomes: Outcome<T, R>[] = [];
  for (const first of firstTries) outcomes.push("error" in first ? first : await run(first.item, alone));
  return outcomes;
}
