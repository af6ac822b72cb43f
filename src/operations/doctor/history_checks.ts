import { fields, git } from "../../git/run.ts";
import { isAbandoned, readIntents, takeOver } from "../../history/journal.ts";
import { readTrash, TRASH_REFS, trashPath } from "../../history/trash/entries.ts";
import { damagedEntry, isWhole } from "../../history/trash/put_back.ts";
import type { Repository } from "../../repository/repository.ts";
import { isIncomplete } from "../../repository/worktrees.ts";
import { exists } from "../../sys/files.ts";
import { cmd } from "../../sys/words.ts";
import { describeIntent, settle } from "../recover.ts";
import type { Finding } from "./check.ts";

export async function interruptedCommands(repo: Repository): Promise<Finding[]> {
  const findings: Finding[] = [];
  const intents = readIntents(repo.workspace);
  for (const { path, intent } of intents) {
    if (!await isAbandoned(path, intent)) continue;
    const fix = async (): Promise<void> => {
      // Another gw may be at it by now, and may fail.
      using claim = await takeOver(path, intent, true);
      if (claim) await settle(repo, claim);
    };
    findings.push({
      severity: "fault",
      message: `gw was interrupted while ${describeIntent(intent)}.`,
      hint: `${intent.kind === "undo" ? "Finish" : "Reverse"} it.`,
      fix,
    });
  }
  for (const { name, path } of repo.worktrees.filter(isIncomplete)) {
    if (intents.some(({ intent }) => intent.kind === "create" && intent.path === path)) continue;
    findings.push({
      severity: "fault",
      message: `'${name}' was never made ready.`,
      hint: `Run ${cmd`git worktree unlock ${path}`}, then ${cmd`gw remove --force ${name}`}.`,
    });
  }
  return findings;
}

export async function damagedTrash(repo: Repository): Promise<Finding[]> {
  const { entries, damaged } = readTrash(repo.workspace);
  const gutted = entries.filter(({ id, kind }) => kind !== "files" && !isWhole(repo, id)).map(({ id }) => id);
  const pins = fields(await git(repo.root, ["for-each-ref", "--format=%(refname)", TRASH_REFS]));
  const strays = pins.filter((ref) => !exists(trashPath(repo.workspace, ref.slice(TRASH_REFS.length))));
  return [
    ...[...damaged, ...gutted].map((id) => damagedEntry(repo, id)),
    ...strays.map((ref) => ({
      message: `${ref} keeps the commits of a trash entry that is gone.`,
      hint: `If you need none of them, run ${cmd`git update-ref -d ${ref}`}.`,
    })),
  ].map(({ message, hint }) => ({ severity: "advice", message, hint }));
}
