// Plain lists that git prints, for callers that have not opened the repository or that pass the list on as it is.

import { badConfigLine } from "../failure.ts";
import { fields, git, tryGit } from "../run.ts";

export async function listRemoteNames(cwd: string): Promise<string[]> {
  return fields(await git(cwd, ["remote"]));
}

export type RefKind = "heads" | "remotes" | "tags";

/** The refs of the given kinds, each by its name below `refs/<kind>/`. Symbolic refs are left out. */
export async function listRefsOfKinds(cwd: string, kinds: RefKind[]): Promise<[kind: RefKind, name: string][]> {
  const format = "--format=%(if)%(symref)%(then)%(else)%(refname)%(end)";
  return fields(await git(cwd, ["for-each-ref", format, ...kinds.map((kind) => `refs/${kind}`)])).map((ref) => {
    const [, kind, ...name] = ref.split("/");
    return [kind as RefKind, name.join("/")];
  });
}

/** The output of `git worktree list --porcelain`. With `paths`, it holds only the worktrees in those folders. */
export async function readPorcelainWorktreeList(cwd: string, paths?: string[]): Promise<string> {
  return (await git(cwd, ["worktree", "list", "--porcelain"])).split(/\n\n(?=worktree )/)
    .filter((block) => paths?.some((path) => block.startsWith(`worktree ${path}\n`)) ?? true)
    .map((block) => `${block.trimEnd()}\n\n`).join("");
}

/** The entries of a text in the syntax of git's config, in order, or the first line that git rejects. */
export async function listConfigEntries(
  cwd: string,
  text: string,
): Promise<{ entries: [key: string, value: string][] } | { badLine: number }> {
  const listed = await tryGit(cwd, ["config", "--file", "-", "--no-includes", "--list", "-z"], { input: text });
  if (!listed.ok) return { badLine: badConfigLine(listed) };
  return {
    entries: fields(listed.stdout, "\0").map((entry) => {
      const [key = "", ...lines] = entry.split("\n");
      return [key, lines.join("\n")];
    }),
  };
}
