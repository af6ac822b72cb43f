import { copyAsOperation } from "../../operations/copy/copy.ts";
import { type CopyRequest, type CopyStep, planCopy } from "../../operations/copy/transfer.ts";
import { warnOfErasedSetUp } from "../../operations/copy/warnings.ts";
import type { Repository } from "../../repository/repository.ts";
import { GwError } from "../../sys/errors.ts";
import { count } from "../../sys/words.ts";
import { note, print, success } from "../../ui/messages.ts";
import { display } from "../../ui/terminal.ts";
import { respond } from "../invocation.ts";
import { undoNote } from "../output/undo_note.ts";

const WORDS: Record<CopyStep["action"], [done: string, planned: string]> = {
  copy: ["Copied", "Would copy"],
  link: ["Linked", "Would link"],
  replace: ["Replaced", "Would replace"],
  unchanged: ["Unchanged", "Unchanged"],
  skip: ["Skipped", "Would skip"],
  failed: ["Failed", "Failed"],
};

/** Plans a copy, carries it out unless `dryRun`, and reports each file: what `sync` and `copy-untracked` do. */
export async function copyAndTell(
  repo: Repository,
  command: string,
  request: CopyRequest,
  dryRun: boolean | undefined,
): Promise<void> {
  const steps = await planCopy(repo, request);
  warnOfErasedSetUp(repo, request, steps);
  if (!dryRun) await copyAsOperation(repo, command, request, steps);

  const having = (...actions: CopyStep["action"][]): number =>
    steps.filter(({ action }) => actions.includes(action)).length;
  const lines = steps.filter(({ action }) => action !== "unchanged")
    .map(({ file, action, reason }) => `${WORDS[action][dryRun ? 1 : 0]} ${file}${reason ? `: ${reason}` : ""}`);
  if (!display.json) print(...lines);
  if (!lines.length) {
    note(steps.length ? `'${request.target.name}' already has the same files.` : "There is nothing to copy.");
  } else if (!dryRun) {
    success(`Copied ${count(having("copy", "link", "replace"), "file")} into '${request.target.name}'.`);
  }
  if (!dryRun && having("replace")) note(`What was replaced is in the trash; ${undoNote(repo)}`);
  if (!having("failed")) return respond(steps);
  throw new GwError(
    "partly-failed",
    `${count(having("failed"), "file")} could not be copied.`,
    "Each line above says why.",
    { results: steps },
  );
}
