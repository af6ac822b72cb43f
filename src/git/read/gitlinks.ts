// What a superproject records about its submodules: a commit for each, which git calls a gitlink and gw a pointer, and
// the file `.gitmodules`.

import { deleteTree, unlessMissing } from "../../sys/files.ts";
import { join, resolve } from "../../sys/path.ts";
import { fields, git, literal, tryGit } from "../run.ts";
import { resolveCommit } from "./refs.ts";

/**
 * The commits that `revision` of the repository at `top` records for the submodules `names`. Empty if it does not
 * exist.
 */
export async function readPointers(top: string, revision: string, names: string[]): Promise<Map<string, string>> {
  if (!names.length || !await resolveCommit(top, revision)) return new Map();
  const listing = await git(top, ["ls-tree", "-z", revision, "--", ...names.map(literal)]);
  return new Map(
    fields(listing, "\0").flatMap((entry) => {
      const [, commit, name] = entry.match(/^160000 commit (\w+)\t(.*)$/s) ?? [];
      return commit && name ? [[name, commit]] : [];
    }),
  );
}

/** As `readPointers`, for the index. During a conflict it gives our side. */
export async function readStagedPointers(top: string, names: string[]): Promise<Map<string, string>> {
  const listing = await git(top, ["--literal-pathspecs", "ls-files", "--stage", "-z", "--", ...names]);
  return new Map(
    fields(listing, "\0").flatMap((entry) => {
      const [, commit, name] = entry.match(/^160000 (\w+) [02]\t(.*)$/s) ?? [];
      return commit && name ? [[name, commit]] : [];
    }),
  );
}

/** The paths in the last commit's `.gitmodules`, as they are written there. Empty if it has none. */
export async function committedSubmodulePaths(top: string): Promise<string[]> {
  const args = ["config", "-z", "--blob=HEAD:.gitmodules", "--get-regexp", "^submodule\\..*\\.path$"];
  return fields((await tryGit(top, args)).stdout, "\0").map((entry) => entry.slice(entry.indexOf("\n") + 1));
}

/**
 * Works out `.gitmodules` with these keys set, without changing it. Gives the new bytes, and the entry that stages them
 * as `<mode> <object>`.
 */
export async function draftGitmodules(
  top: string,
  values: Record<string, string>,
): Promise<{ bytes: Uint8Array; entry: string }> {
  const folder = resolve(Deno.makeTempDirSync({ prefix: "gw-" }));
  try {
    const draft = join(folder, "gitmodules");
    Deno.writeFileSync(draft, unlessMissing(() => Deno.readFileSync(join(top, ".gitmodules"))) ?? new Uint8Array());
    for (const [key, value] of Object.entries(values)) await git(top, ["config", "--file", draft, "--", key, value]);
    const blob = await git(top, ["hash-object", "-w", "--path=.gitmodules", "--", draft]);
    return { bytes: Deno.readFileSync(draft), entry: `100644 ${blob}` };
  } finally {
    deleteTree(folder);
  }
}
