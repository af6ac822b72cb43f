import { appendConfigSection } from "../git/append_config.ts";
import { type GitConfig, readGitConfig } from "../git/config.ts";
import { git } from "../git/run.ts";
import { isFolder } from "../sys/files.ts";
import type { ChangeOf } from "./changes.ts";
import type { Operation, Reversal } from "./operation.ts";

type Values = Record<string, string | string[] | null | undefined>;

/**
 * Sets keys in the repository's own git config. Null unsets a key, and undefined leaves it. `current` is the
 * config as it was last read, if that is fresh.
 */
export async function changeConfig(
  operation: Operation,
  path: string,
  values: Values,
  current?: GitConfig,
): Promise<void> {
  const config = current ?? await readGitConfig(path);
  const entries = Object.entries(values).filter(([, value]) => value !== undefined)
    .map(([key, value]) => ({ key, before: localValues(config, key), after: [value ?? []].flat() }))
    .filter(({ before, after }) => !isSame(before, after));
  if (!entries.length) return;
  await operation.change({ kind: "config", path, entries }, async () => {
    const added = entries.flatMap(({ key, after }) => after.map((value): [string, string] => [key, value]));
    const section = entries[0]?.key.replace(/\w+$/, "") ?? "";
    const isNew = path === operation.repo.root && !config.local.some(([key]) => key.startsWith(section));
    if (
      isNew && entries.every(({ before }) => !before.length) &&
      appendConfigSection(operation.repo.workspace.gitDir, added)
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
  if (!reversal.dryRun) await changeConfig(reversal.operation, path, values, config);
  return untouched.length > 0;
}

export function localValues(config: GitConfig, key: string): string[] {
  const wanted = key.replace(/^[^.]*|[^.]*$/g, (part) => part.toLowerCase());
  return config.local.filter(([name]) => name === wanted).map(([, value]) => value);
}

function isSame(one: string[], other: string[]): boolean {
  return JSON.stringify(one) === JSON.stringify(other);
}
