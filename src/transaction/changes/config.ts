import { type GitConfig, readGitConfig } from "../../git/read/config.ts";
import { fullRefspec } from "../../git/read/fetch.ts";
import { git } from "../../git/run.ts";
import { appendConfigSection } from "../../git/write/append_config.ts";
import { isFolder } from "../../sys/files.ts";
import type { Reversal, Transaction } from "./change.ts";
import type { ChangeOf } from "./kinds.ts";

type Values = Record<string, string | string[] | null | undefined>;

/**
 * Sets keys in the repository's own git config. Null unsets a key, and undefined leaves it. `current` is the
 * config as it was last read, if that is fresh.
 */
export async function changeConfig(
  transaction: Transaction,
  path: string,
  values: Values,
  current?: GitConfig,
): Promise<void> {
  const config = current ?? await readGitConfig(path);
  const entries = Object.entries(values).filter(([, value]) => value !== undefined)
    .map(([key, value]) => ({ key, before: localValues(config, key), after: [value ?? []].flat() }))
    .filter(({ before, after }) => !isSame(before, after));
  if (!entries.length) return;
  await transaction.change({ kind: "config", path, entries }, async () => {
    const added = entries.flatMap(({ key, after }) => after.map((value): [string, string] => [key, value]));
    const section = entries[0]?.key.replace(/\w+$/, "") ?? "";
    const isNew = path === transaction.repo.root && !config.local.some(([key]) => key.startsWith(section));
    if (
      isNew && entries.every(({ before }) => !before.length) &&
      appendConfigSection(transaction.repo.workspace.gitDir, added)
    ) return;
    for (const { key, after: [first, ...more] } of entries) {
      if (first === undefined) await git(path, ["config", "--local", "--unset-all", "--", key]);
      else await git(path, ["config", "--local", "--replace-all", "--", key, first]);
      for (const value of more) await git(path, ["config", "--local", "--add", "--", key, value]);
    }
  });
}

/** A key that has been changed again since keeps its later value. */
export async function reverseConfig({ path, entries }: ChangeOf<"config">, reversal: Reversal): Promise<boolean> {
  if (!isFolder(path)) return false;
  const config = await readGitConfig(path);
  const untouched = entries.filter(({ key, after }) => isSame(localValues(config, key), after));
  const values = Object.fromEntries(untouched.map(({ key, before }) => [key, before]));
  if (!reversal.dryRun) await changeConfig(reversal.transaction, path, values, config);
  return untouched.length > 0;
}

export function localValues(config: GitConfig, key: string): string[] {
  const wanted = key.replace(/^[^.]*|[^.]*$/g, (part) => part.toLowerCase());
  return config.local.filter(([name]) => name === wanted).map(([, value]) => value);
}

function isSame(one: string[], other: string[]): boolean {
  return JSON.stringify(one) === JSON.stringify(other);
}

/** Makes plain `git push` and `git pull` keep the remote-tracking copy of `branch`, in a bare or single-branch clone. */
export async function ensureRefspec(transaction: Transaction, remote: string, branch: string): Promise<void> {
  const { root, gitConfig } = transaction.repo;
  const [key, ref] = [`remote.${remote}.fetch`, `refs/heads/${branch}`];
  const covers = (refspec: string): boolean => {
    const [before = "", after] = (refspec.replace(/^\+/, "").split(":")[0] ?? "").split("*");
    return after === undefined ? before === ref : ref.startsWith(before) && ref.endsWith(after);
  };
  if (gitConfig.getAll(key).some(covers) || !gitConfig.get(`remote.${remote}.url`)) return;
  // Another gw may have added one since the config was read.
  const config = await readGitConfig(root);
  if (config.getAll(key).some(covers)) return;
  const refspec = config.getAll(key).length ? `+${ref}*:refs/remotes/${remote}/${branch}*` : fullRefspec(remote);
  await changeConfig(transaction, root, { [key]: [...localValues(config, key), refspec] }, config);
}
