import { listRefNames } from "../../git/read/history.ts";
import type { Repository } from "../../repository/repository.ts";
import { trashPath } from "../../repository/trash_manifest.ts";
import { isIncomplete, isReady } from "../../repository/worktrees.ts";
import { readFailures } from "../../snapshots/checkpoints/failures.ts";
import { checkpointsPath } from "../../snapshots/checkpoints/folder.ts";
import { readAllSeries, seriesPath } from "../../snapshots/checkpoints/series.ts";
import { sizeOnDisk } from "../../sys/disk_usage.ts";
import { GwError } from "../../sys/errors.ts";
import { bestEffort, exists } from "../../sys/files.ts";
import { cmd, count } from "../../sys/words.ts";
import { readHistory } from "../../transaction/log/history.ts";
import { pendingCommand, readPendingFiles } from "../../transaction/log/pending_files.ts";
import { isAbandoned, readRecordFile, recordFiles } from "../../transaction/log/record.ts";
import { busyPaths } from "../../transaction/log/running.ts";
import { damagedEntry, readTrash, TRASH_REFS } from "../../transaction/trash/entries.ts";
import { isWhole } from "../../transaction/trash/put_back.ts";
import { sparePath, tendSpare } from "../add/spare.ts";
import type { Finding } from "./check.ts";

export function interruptedCommands(repo: Repository): Finding[] {
  const { workspace } = repo;
  // Every transaction begins by recovering, so all that is left is to see whether that has worked.
  const fix = (): void => {
    if (!abandoned().length) return;
    throw new GwError("wrong-state", "It could not be reversed.", "Do what the warning above says, then try again.");
  };
  const abandoned = (): string[] => [
    ...recordFiles(workspace, "running").filter(isAbandoned).flatMap((file) => {
      const record = readRecordFile(workspace, file);
      return record && !record.recovers ? record.commandLine : [];
    }),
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
  const pins = await listRefNames(repo.root, TRASH_REFS);
  const strays = pins.filter((ref) => !exists(trashPath(repo.workspace, ref.slice(TRASH_REFS.length))));
  return [
    ...[...damaged, ...gutted].map((id) => damagedEntry(repo, id)),
    ...strays.map((ref) => ({
      message: `${ref} keeps the commits of a trash entry that is gone.`,
      hint: `If you need none of them, run ${cmd`git update-ref -d ${ref}`}.`,
    })),
  ].map(({ message, hint }) => ({ severity: "advice", message, hint }));
}

/** An agent's hook is silent, so this is where its failures show. */
export function failingCheckpoints({ workspace, worktrees }: Repository): Finding[] {
  const report = (folder: string, what: (amount: number) => string, check: string): Finding[] => {
    const failures = readFailures(folder);
    if (!failures) return [];
    const when = `${failures.since.slice(0, 16).replace("T", " ")} UTC`;
    const message = `${what(failures.count)} failed since ${when}: ${failures.message}`;
    return [{ severity: "fault", message, hint: `${failures.hint} ${check}` }];
  };
  const damaged = bestEffort(() => readAllSeries(workspace))?.filter(({ unreadable }) => unreadable.length) ?? [];
  return [
    ...worktrees.filter(isReady).flatMap(({ name, gitDir }) =>
      report(
        gitDir,
        (amount) => `${count(amount, "checkpoint")} of '${name}'`,
        `${cmd`gw checkpoint ${name}`} tries again.`,
      )
    ),
    ...report(checkpointsPath(workspace), () => "Freeing the room of old checkpoints has", "`gw trash` tries again."),
    ...damaged.map(({ id }): Finding => ({
      severity: "advice",
      message: `Some checkpoints in ${seriesPath(workspace, id)} are damaged, or were made by a newer gw.`,
      hint: "They do not expire. `gw trash empty` deletes them with all the others.",
    })),
  ];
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
