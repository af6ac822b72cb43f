import * as v from "valibot";
import { type GitConfig, readGitConfig } from "../../git/read/config.ts";
import { fullRefspec } from "../../git/read/fetch.ts";
import { withLock } from "../../git/storage/workspace_lock.ts";
import { appendConfigSection, setConfigValues } from "../../git/write/config.ts";
import { branchEntries } from "../../repository/branch_config.ts";
import { isFolder } from "../../sys/files.ts";
import { AS_BEFORE, asLeft, type Kind, type Transaction } from "./change.ts";

export const CONFIG = v.object({
  kind: v.literal("config"),
  path: v.string(),
  entries: v.array(v.object({ key: v.string(), before: v.array(v.string()), after: v.array(v.string()) })),
});

type ConfigChange = v.InferOutput<typeof CONFIG>;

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
  await transaction.change<ConfigChange>({ kind: "config", path, entries }, ["gitConfig"], async () => {
    const added = entries.flatMap(({ key, after }) => after.map((value): [string, string] => [key, value]));
    const section = entries[0]?.key.replace(/\w+$/, "") ?? "";
    const isNew = path === transaction.repo.root && !config.local.some(([key]) => key.startsWith(section));
    if (
      isNew && entries.every(({ before }) => !before.length) &&
      appendConfigSection(transaction.repo.workspace.gitDir, added)
    ) return;
    for (const { key, after } of entries) await setConfigValues(path, key, after);
  });
}

/**
 * Unsets all that is left of a deleted branch's config, as `git branch -d` does. The next branch of that name would
 * otherwise inherit it.
 */
export function clearBranchConfig(transaction: Transaction, path: string, branch: string): Promise<void> {
  return withLock(transaction.repo.workspace, async () => {
    const config = await readGitConfig(path);
    const keys = branchEntries(config, branch).map(([name]) => [`branch.${branch}.${name}`, null]);
    await changeConfig(transaction, path, Object.fromEntries(keys), config);
  });
}

/** A key that has been changed again since keeps its later value. */
export const configKind: Kind<ConfigChange> = {
  async compare({ path, entries }, { transaction, finished }) {
    if (!isFolder(path)) return AS_BEFORE;
    const config = await readGitConfig(path);
    // Git sets the values of a key one by one, and may have been stopped in between.
    const isOwn = ({ key, before, after }: ConfigChange["entries"][number]): boolean => {
      const now = localValues(config, key);
      return isSame(now, after) ||
        (!finished && !isSame(now, before) && now.length > 0 && isSame(now, after.slice(0, now.length)));
    };
    const values = Object.fromEntries(entries.filter(isOwn).map(({ key, before }) => [key, before]));
    if (!Object.keys(values).length) return AS_BEFORE;
    return asLeft(() => withLock(transaction.repo.workspace, () => changeConfig(transaction, path, values)));
  },

  describe: () => null,
};

function localValues(config: GitConfig, key: string): string[] {
  const wanted = key.replace(/^[^.]*|[^.]*$/g, (part) => part.toLowerCase());
  return config.local.filter(([name]) => name === wanted).map(([, value]) => value);
}

function isSame(one: string[], other: string[]): boolean {
  return JSON.stringify(one) === JSON.stringify(other);
}

/**
 * Makes plain `git push` and `git pull` keep the remote-tracking copy of `branch`, in a bare or single-branch clone.
 */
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
