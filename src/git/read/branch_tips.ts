import { resolveCommit, shortRef } from "./refs.ts";
import { fields, git } from "../run.ts";

/** Where a repository's HEAD and branches are. */
export interface Branches {
  /** Null if HEAD is detached or has no commit. */
  branch: string | null;
  commit: string | null;
  /** The commits of branches and remote-tracking branches, by full name. */
  tips: ReadonlyMap<string, string>;
}

/** Takes one call of git for a repository that is on a branch. */
export function readBranches(path: string): Promise<Branches> {
  return listBranches(path, ["refs/heads", "refs/remotes"]);
}

/** As `readBranches`, with only those of `refs` that contain HEAD. */
export function readBranchesContainingHead(path: string, refs: string[]): Promise<Branches> {
  return listBranches(path, ["--contains=HEAD", ...refs]);
}

async function listBranches(path: string, filter: string[]): Promise<Branches> {
  const format = "--format=%(refname) %(objectname) %(HEAD)";
  const refs = fields(await git(path, ["for-each-ref", format, ...filter])).map((line) => line.split(" "));
  const [current, commit] = refs.find(([, , mark]) => mark === "*") ?? [];
  return {
    branch: current?.slice("refs/heads/".length) ?? null,
    commit: commit ?? await resolveCommit(path, "HEAD"),
    tips: new Map(refs.map(([name = "", tip = ""]) => [name, tip])),
  };
}

/** The names of the local branches. */
export function branchesOf({ tips }: Branches): string[] {
  return [...tips.keys()].filter((ref) => ref.startsWith("refs/heads/")).map(shortRef);
}
