import { describeCommits } from "../git/commits.ts";
import type { GitConfig } from "../git/config.ts";
import { abandonedForkPoint, shortId, shortRef } from "../git/refs.ts";
import { git, gitFailure, tryGit } from "../git/run.ts";
import { readStatus } from "../git/status.ts";
import { requireSafeMerge, requireSafeRebase } from "../integrate/guards.ts";
import { GwError, toFailure } from "../sys/errors.ts";
import type { Reporter } from "../sys/reporter.ts";
import { cmd, listSome } from "../sys/words.ts";
import type { BranchMove } from "./branch_move.ts";
import { readBranches } from "./branches.ts";
import type { Repo } from "./umbrella.ts";

/** What became of a branch and its upstream's new commits. */
export interface Integration {
  action: "up-to-date" | "no-upstream" | "fast-forward" | "merge" | "rebase";
  branch: string;
  /** Where the branch is now. In a dry run of a merge or a rebase, the upstream's commit. */
  commit: string;
  /** Where HEAD was. */
  before: string;
  /** Where the branch was. */
  start: string;
  /** The last of the commits that a forced push has removed from the upstream, and that a rebase leaves out. */
  forkPoint?: string;
}

/** The usual case, in one call of git: HEAD is on `branch`, and has no commit that its upstream lacks. Else null. */
export async function planFastForward(path: string, branch: string, upstreamRef: string): Promise<Integration | null> {
  const filter = ["--contains=HEAD", `refs/heads/${branch}`, upstreamRef];
  const branches = await readBranches(path, filter).catch((error) => (toFailure(error), null));
  const commit = branches?.tips.get(upstreamRef);
  if (branches?.branch !== branch || !branches.commit || !commit) return null;
  return {
    action: commit === branches.commit ? "up-to-date" : "fast-forward",
    branch,
    commit,
    before: branches.commit,
    start: branches.commit,
  };
}

/** Works out how a branch at `commit` takes in `theirs`, its upstream's commit, as `git pull` would. */
export async function planIntegration(
  path: string,
  config: GitConfig,
  { branch, commit, from: { commit: before } }: BranchMove,
  upstreamRef: string,
  theirs: string | undefined,
): Promise<Integration> {
  const plan = { branch, commit, before, start: commit };
  if (!theirs) return { action: "no-upstream", ...plan };
  const base = theirs === commit ? theirs : (await tryGit(path, ["merge-base", commit, theirs])).stdout.trim();
  if (base === commit) return { action: base === theirs ? "up-to-date" : "fast-forward", ...plan, commit: theirs };
  const rebase = config.get(`branch.${branch}.rebase`) ?? config.get("pull.rebase");
  const action = /^(false|no|off|0|)$/i.test(rebase ?? "") ? "merge" : "rebase";
  const forkPoint = action === "rebase" && await abandonedForkPoint(path, upstreamRef, theirs, commit);
  if (forkPoint) return { action, ...plan, commit: theirs, forkPoint };
  if (base === theirs) return { action: "up-to-date", ...plan };
  if (rebase === null && config.get("pull.ff") === "only") {
    const hint = `Run ${cmd`git -C ${path} pull --rebase`}, or the same with \`--no-rebase\`.`;
    throw new GwError("diverged", `'${branch}' has diverged from its upstream, and pull.ff is 'only'.`, hint);
  }
  return { action, ...plan, commit: theirs };
}

/**
 * Names the commits that a rebase leaves out.
 * @throws if a merge or a rebase would lose work. Git itself guards a fast-forward.
 */
export async function checkForLosses(repo: Repo, plan: Integration, reporter: Reporter): Promise<void> {
  const { name, path } = repo;
  const { action, start, commit, forkPoint } = plan;
  if (action === "merge") await requireSafeMerge(repo, start, commit);
  if (action !== "rebase") return;
  await requireSafeRebase(repo, start, commit, forkPoint);
  if (!forkPoint) return;
  const removed = (await describeCommits(path, forkPoint, `^${commit}`)).map(({ id, subject }) =>
    `${shortId(id)} ${subject}`
  );
  reporter.warn(
    `Rebasing '${name}' leaves out what a forced push has removed from its upstream: ${listSome(removed)}.`,
    `${cmd`git -C ${path} branch rescued ${shortId(forkPoint)}`} keeps that on a branch.`,
  );
}

/** @throws on a conflict, which is left for the user to resolve, and if git refuses. */
export async function integrate(path: string, plan: Integration, upstreamRef: string): Promise<Integration> {
  const { action, branch, commit, forkPoint } = plan;
  if (action === "up-to-date" || action === "no-upstream") return plan;
  const merge = ["merge", "--quiet", "--no-edit", "--no-overwrite-ignore"];
  const args = {
    "fast-forward": [...merge, "--ff-only", commit],
    merge: [...merge, "--no-ff", "-m", `Merge '${shortRef(upstreamRef)}' into ${branch}`, commit],
    rebase: ["rebase", "--quiet", "--no-autosquash", "--onto", commit, forkPoint ?? commit],
  }[action];
  const result = await tryGit(path, args, { once: action === "rebase" });
  // Git reports success although changes that it had stashed came back with conflicts.
  if (result.ok && !/autostash resulted in conflicts/.test(result.stderr)) {
    return action === "fast-forward" ? plan : { ...plan, commit: await git(path, ["rev-parse", "HEAD"]) };
  }
  const { conflicted } = await readStatus(path);
  if (!conflicted.length) throw gitFailure(args, result);
  const [verb = ""] = args;
  const hint = result.ok
    ? `Resolve them in ${path}. Your uncommitted changes are also in its stash.`
    : `Resolve them and run ${cmd`git -C ${path} ${verb} --continue`}, or go back with ${cmd`git -C ${path} ${verb} --abort`}.`;
  const message = `Updating '${branch}' from '${shortRef(upstreamRef)}' met conflicts in ${listSome(conflicted)}.`;
  throw new GwError("conflict", message, `${hint} Then update again.`);
}
