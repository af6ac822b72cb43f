import type { Connection } from "../git/read/network.ts";
import { type Concurrency, runAcross } from "../git/read/run_across.ts";
import { type Failure, GwError } from "../sys/errors.ts";

/** What every operation on an umbrella is told. */
export interface ReposOptions extends Concurrency {
  /** Gives the results that it would have, and changes nothing but remote-tracking branches. */
  dryRun: boolean;
}

interface Named {
  name: string;
  path: string;
}

export type Done<R> = Named & R & { error: null };
export type Failed = Named & { error: Failure };

/** What a step did in one repository, or why it failed there. */
export type Result<R> = Done<R> | Failed;

/** Runs `step` in each repository, as `runAcross` does. */
export async function inEach<T extends Named, R extends object>(
  repos: readonly T[],
  label: string,
  concurrency: Concurrency,
  step: (repo: T, connection: Connection) => Promise<R>,
): Promise<Result<R>[]> {
  return (await runAcross(repos, label, concurrency, step)).map(({ item: { name, path }, value, error }) =>
    error ? { name, path, error } : { name, path, ...value, error: null }
  );
}

export function failures<R>(results: Result<R>[]): Failed[] {
  return results.filter((result): result is Failed => result.error !== null);
}

export function successes<R>(results: Result<R>[]): Done<R>[] {
  return results.filter((result): result is Done<R> => result.error === null);
}

/** One error for all that failed: `headline`, then a line for each repository. */
export function jointError(code: Failure["code"], headline: string, failed: Failed[], results?: unknown): GwError {
  const causes = failed.map(({ name, error }) => `'${name}': ${error.message}`);
  const hints = new Set(failed.map(({ error }) => error.hint));
  return new GwError(code, [headline, ...causes].join("\n"), [...hints].join("\n"), { results });
}
