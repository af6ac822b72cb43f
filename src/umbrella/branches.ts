import { resolveCommit, shortRef } from "../git/read/refs.ts";
import { fields, git } from "../git/run.ts";

/** Where a repository's HEAD and branches are. */
export interface Branches {
  /** Null if HEAD is detached or has no commit. */
  branch: string | null;
  commit: string | null;
  /** The commits of branches and remote-tracking branches, by full name. */
  tips: ReadonlyMap<string, string>;
}

/** Takes one call of git for a repository that is on a branch. `filter` narrows the refs, as in `git for-each-ref`. */
export async function readBranches(path: string, filter = ["refs/heads", "refs/remotes"]): Promise<Branches> {
  const format = "--format=%(refname) %(objectname) %(HEAD)";
  const refs = fields(await git(path, ["for-each-ref", format, ...filter])).map((line) => line.split(" "));
  const [current, commit] = refs.find(([, , mark]) => mark === "*") ?? [];
  return {
    branch: current?.slice("refs/heads/".length) ?? null,
    commit: commit ?? await resolveCommit(path, "HEAD"),
    tips: new Map(refs.map(([name = "", tip = ""]) => [name, tip])),
  };
}

export function branchesOf({ tips }: Branches): string[] {
  return [...tips.keys()].filter((ref) => ref.startsWith("refs/heads/")).map(shortRef);
}
