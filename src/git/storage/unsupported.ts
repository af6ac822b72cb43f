import { GwError } from "../../sys/errors.ts";
import { cmd } from "../../sys/words.ts";
import { isTrue } from "./config_file.ts";
import { readCoreConfig, readFormat } from "./format.ts";
import type { Workspace } from "./workspace.ts";
import { listRecords } from "./worktree_record.ts";

/** What makes it unsafe for gw to change this repository, each with its remedy. Starts no git. */
export function unsupportedFeatures({ gitDir }: Workspace): GwError[] {
  const { unknown, worktreeConfig } = readFormat(gitDir);
  const faults = unknown.map((setting) =>
    new GwError(
      "wrong-state",
      `This repository has ${setting}, which this gw does not know, so it could damage it.`,
      "Install a newer gw. Until then `gw list` and `gw cd` work, and `git worktree` can make changes.",
    )
  );
  if (worktreeConfig) {
    const shared = readCoreConfig(`${gitDir}/config`);
    const records = listRecords(gitDir);
    for (const key of ["core.bare", "core.worktree"]) {
      const value = shared.get(key);
      if (value === undefined || (key === "core.bare" && !isTrue(value))) continue;
      if (records.length && records.every((record) => readCoreConfig(`${record}/config.worktree`).has(key))) continue;
      const set = cmd`git config --file ${`${gitDir}/config.worktree`} ${key} ${value}`;
      const unset = cmd`git config --file ${`${gitDir}/config`} --unset ${key}`;
      const message = `With extensions.worktreeConfig on, git applies this repository's ${key} to every worktree, ` +
        "and none of them works.";
      faults.push(new GwError("invalid-config", message, `Move the setting: run ${set}, then ${unset}.`));
    }
  }
  return faults;
}

/** @throws the first of those. For every command that changes a repository, before it does. */
export function requireSupported(workspace: Workspace): void {
  const [fault] = unsupportedFeatures(workspace);
  if (fault) throw fault;
}
