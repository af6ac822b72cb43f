import { fields, git } from "../../git/run.ts";
import { busyPaths, isAbandoned, readHistory } from "../../transaction/log/history.ts";
import { pendingCommand, readPendingFiles } from "../../transaction/log/pending_files.ts";
import { readRecordFile, recordFiles } from "../../transaction/log/record.ts";
import { readTrash, TRASH_REFS, trashPath } from "../../transaction/trash/entries.ts";
import { sizeOnDisk } from "../../transaction/trash/inventory.ts";
import { damagedEntry, isWhole } from "../../transaction/trash/put_back.ts";
import type { Repository } from "../../repository/repository.ts";
import { isIncomplete } from "../../repository/worktrees.ts";
import { GwError } from "../../sys/errors.ts";
import { exists } from "../../sys/files.ts";
import { cmd } from "../../sys/words.ts";
import { sparePath, tendSpare } from "../add/spare.ts";
import { recover } from "../../transaction/transaction.ts";
import type { Finding } from "./check.ts";

export function interruptedCommands(repo: Repository): Finding[] {
  const { workspace } = repo;
  const fix = async (): Promise<void> => {
    await recover(repo);
    if (!abandoned().length) return;
    throw new GwError("wrong-state", "It could not be reversed.", "Do what the warning above says, then try again.");
  };
  const abandoned = (): string[] => [
    ...recordFiles(workspace, "running").filter(isAbandoned).flatMap((file) =>
      readRecordFile(workspace, file)?.commandLine ?? []
    ),
    ...readPendingFiles(workspace).filter(({ file }) => isAbandoned(file)).map(({ pending }) =>
      pendingCommand(pending).commandLine
    ),
  ];
  const findings = abandoned().map((line): Finding => ({
    severity: "fault",
    message: `\`${line}\` was interrupted.`,
    hint: "Reverse it.",
    fix,
  }));
  for (const file of readHistory(workspace).damaged) {
    const message = `The record ${file} is damaged, or was made by a newer gw, so its operation cannot be undone.`;
    findings.push({ severity: "advice", message, hint: "It is safe to delete." });
  }
  for (const { name, path } of repo.worktrees.filter(isIncomplete)) {
    if (busyPaths(workspace).includes(path)) continue;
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

/** What takes room in gw's own folder, beyond the trash. */
export async function diskUse(repo: Repository): Promise<Finding[]> {
  const spare = sparePath(repo);
  if (!exists(spare)) return [];
  const megabytes = (await sizeOnDisk(spare) / 1e6).toFixed(1);
  const message = `The spare checkout takes ${megabytes} MB, in ${spare}.`;
  if (repo.settings.spareCheckout) {
    return [{ severity: "advice", message, hint: "`gw config set spareCheckout false` frees it." }];
  }
  return [{ severity: "advice", message, hint: "Free it, since spareCheckout is off.", fix: () => tendSpare(repo) }];
}
