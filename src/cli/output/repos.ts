import type { UmbrellaCommit } from "../../umbrella/pointers.ts";
import { type Done, type Failed, jointError, type Result } from "../../umbrella/results.ts";
import { count } from "../../sys/words.ts";
import { print } from "../../ui/messages.ts";
import { display } from "../../ui/terminal.ts";
import { respond } from "../invocation.ts";

export function repositories(amount: number): string {
  return count(amount, "repository", "repositories");
}

/** A line for each repository. Why one failed is left to the error that follows. */
export function resultLines<R>(results: Result<R>[], describe: (result: Done<R>) => string): string[] {
  return results.map((result) => {
    const failure = result.error?.code === "conflict" ? "conflicts, manual resolution required" : "failed";
    return `- '${result.name}': ${result.error ? failure : describe(result as Done<R>)}`;
  });
}

/** What a dry run says in place of making `commit`. */
export function wouldCommit({ message }: UmbrellaCommit): string[] {
  return ["Would commit:", ...message.split("\n").map((line) => line && `    ${line}`)];
}

export function wouldCheckOut(names: string[]): string[] {
  return names.map((name) => `- '${name}': would be checked out first`);
}

/** The last line of a run in which nothing failed. */
export function processed(amount: number, failed: Failed[], dryRun: boolean): string[] {
  if (failed.length) return [];
  return [dryRun ? "Dry run; nothing was changed" : `Successfully processed ${repositories(amount)}`];
}

/**
 * Gives a command's result.
 * @throws after printing `lines`, if any repository has `failed`. `consequence` is a sentence on what that meant.
 */
export function respondForRepos(data: unknown, lines: string[], failed: Failed[] = [], consequence = ""): void {
  if (!failed.length) return respond(data, () => print(...lines));
  if (!display.json) print(...lines);
  const headline = `${repositories(new Set(failed.map(({ path }) => path)).size)} failed. ${consequence}`.trim();
  throw jointError("partly-failed", headline, failed, data);
}
