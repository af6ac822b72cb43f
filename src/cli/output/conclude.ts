// Puts the operations' typed plans and results into words, with a file for each family of commands. Nothing here
// decides or changes anything. This file ends a command that has several results, of which some may be failures.

import { type Failure, GwError } from "../../sys/errors.ts";
import { showError } from "../../ui/messages.ts";
import { respond } from "../invocation.ts";

/**
 * Ends a command that worked on several things: gives the results, or if any has an `error`, fails with them.
 * `sumUp` words the failure of more than one.
 */
export function conclude(results: { error?: Failure }[], sumUp: (failed: number) => string): void {
  const [first, ...more] = results.flatMap(({ error }) => error ?? []);
  if (!first) return respond(results);
  if (!more.length) throw new GwError(first.code, first.message, first.hint, { results });
  for (const failure of [first, ...more]) showError(failure);
  throw new GwError("partly-failed", sumUp(more.length + 1), "Each error above says what to do.", { results });
}
