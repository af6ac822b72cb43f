import { shortId } from "../../git/read/refs.ts";
import type { UpdateResult } from "../../operations/update/update.ts";
import { count } from "../../sys/words.ts";
import { note, print, success } from "../../ui/messages.ts";
import { display } from "../../ui/terminal.ts";
import { UNDO_LAST } from "./undo_note.ts";

/** Says what happened to one branch. A dry run's answer is the result, and so goes to stdout. */
export function tellUpdate(
  { name, from, strategy, outcome, incoming, conflicts, reason }: UpdateResult,
  dryRun: boolean | undefined,
): void {
  const commits = incoming.length ? ` (${count(incoming.length, "new commit")})` : "";
  const say = dryRun && !display.json ? print : note;
  if (outcome === "up-to-date") say(`'${name}' is up to date with ${from}.`);
  if (outcome === "skipped") say(`Skipped '${name}': ${reason}.`);
  if (outcome === "updated") {
    success(
      strategy === "merge" ? `Merged ${from} into '${name}'${commits}.` : `Rebased '${name}' onto ${from}${commits}.`,
    );
  }
  if (outcome === "would-update" && !display.json) {
    print(
      strategy === "merge"
        ? `Would merge ${from} into '${name}'${commits}:`
        : `Would rebase '${name}' onto ${from}${commits}:`,
      ...incoming.map(({ id, subject }) => `  ${shortId(id)} ${subject}`),
      ...conflicts.length ? ["These files would conflict:", ...conflicts.map((file) => `  ${file}`)] : [],
    );
  }
}

export function offerUndo(results: UpdateResult[]): void {
  if (results.some(({ outcome }) => outcome === "updated")) note(UNDO_LAST);
}
