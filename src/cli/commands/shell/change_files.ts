import { applyChanges, type FileChange } from "../../../shell/file_change.ts";
import { note, success } from "../../../ui/messages.ts";
import { respond } from "../../invocation.ts";

/** Applies a plan for the shell's files, or with `dryRun` only shows it. */
export function changeFiles(changes: FileChange[], dryRun: boolean, says: { done: string; unchanged: string }): void {
  if (!dryRun) applyChanges(changes);
  const [write, remove] = dryRun ? ["Would write", "Would delete"] : ["Wrote", "Deleted"];
  for (const { path, content } of changes) note(`${content === null ? remove : write} ${path}.`);
  if (!changes.length) note(says.unchanged);
  else if (!dryRun) success(says.done);
  respond({ dryRun, changes: changes.map(({ path, content }) => ({ path, deleted: content === null })) });
}
