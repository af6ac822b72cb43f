import { countStranded } from "../git/commits.ts";
import type { GitConfig } from "../git/config.ts";
import { isAncestor } from "../git/refs.ts";
import { git, gitSays, tryGit } from "../git/run.ts";
import { follow, type Upstream, upstreamOf } from "../submodules/upstream.ts";
import { GwError } from "../sys/errors.ts";
import { cmd, count } from "../sys/words.ts";
import { type Branches, branchesOf, requireIdle } from "./branches.ts";
import { refuseCaseTwin } from "./check_name.ts";

/** How one repository gets onto a branch. */
export interface BranchMove {
  action: "stay" | "switch" | "track" | "create";
  branch: string;
  /** Where HEAD will be. */
  commit: string;
  upstream: Upstream | null;
  from: { branch: string | null; commit: string };
  /** Where the branch was before, if it existed. */
  formerTip: string | null;
}

/**
 * Works out how the repository at `path` gets onto `branch`: its own, else the remote's, else with `create` a new one.
 * @throws if there is no such branch, or if work would be overwritten or left behind.
 */
export async function planMove(
  path: string,
  { branches, config }: { branches: Branches; config: GitConfig },
  branch: string,
  create: boolean,
): Promise<BranchMove> {
  requireIdle(path);
  if (!branches.commit) throw new GwError("wrong-state", "It has no commit.", `Make its first commit in ${path}.`);
  const from = { branch: branches.branch, commit: branches.commit };
  const upstream = upstreamOf(config, branch);
  const formerTip = branches.tips.get(`refs/heads/${branch}`) ?? null;
  const remoteTip = branches.tips.get(upstream?.ref ?? "");
  const move = { branch, commit: from.commit, upstream, from, formerTip };
  if (from.branch === branch) return { action: "stay", ...move };
  if (!formerTip) refuseCaseTwin(config, "branch", branch, branchesOf(branches));
  const tip = formerTip ?? remoteTip;
  if (!tip && create) return { action: "create", ...move };
  if (!tip) {
    const hint = `${cmd`gw repos switch --create --branch ${branch}`}, with the repositories or \`--all\`, creates it.`;
    throw new GwError("not-found", `It has no branch '${branch}'.`, hint);
  }
  const action = formerTip ? "switch" : "track";
  if (tip === from.commit) return { action, ...move };
  if (!from.branch) {
    await refuseToStrand(path);
    // `git submodule update` leaves the branch behind. It catches up, or the umbrella's pointer would move back.
    const isLagging = remoteTip && await isAncestor(path, tip, from.commit) &&
      await isAncestor(path, from.commit, remoteTip);
    if (isLagging) return { action, ...move };
  }
  await refuseToOverwrite(path, tip);
  return { action, ...move, commit: tip };
}

export async function applyMove(
  path: string,
  { action, branch, commit, upstream, formerTip }: BranchMove,
): Promise<void> {
  if (action === "stay") return;
  const target = commit === formerTip ? ["--", branch] : ["--no-track", formerTip ? "-C" : "-c", branch, commit];
  await git(path, ["switch", "--quiet", "--no-guess", "--no-overwrite-ignore", ...target]);
  if (!formerTip && upstream) await follow(path, branch, upstream);
}

/** Takes back a move, however far it got. */
export async function undoMove(path: string, { action, branch, commit, from, formerTip }: BranchMove): Promise<void> {
  if (action === "stay") return;
  const target = from.branch ? ["--", from.branch] : ["--detach", from.commit];
  await git(path, ["switch", "--quiet", "--no-guess", ...target], { config: { "core.hooksPath": "/dev/null" } });
  const ref = `refs/heads/${branch}`;
  // Naming the commit that it should be at spares a branch that someone else has moved meanwhile.
  if (formerTip) await tryGit(path, ["update-ref", ref, formerTip, commit]);
  else if ((await tryGit(path, ["update-ref", "-d", ref, commit])).ok) {
    await tryGit(path, ["config", "--remove-section", `branch.${branch}`]);
  }
}

async function refuseToStrand(path: string): Promise<void> {
  const stranded = await countStranded(path);
  if (!stranded) return;
  const message = `Its detached HEAD has ${count(stranded, "commit")} that no branch holds.`;
  throw new GwError(
    "unsaved-work",
    message,
    `Keep that work on a branch first: ${cmd`git -C ${path} branch rescued`}.`,
  );
}

async function refuseToOverwrite(path: string, commit: string): Promise<void> {
  await tryGit(path, ["update-index", "-q", "--refresh"]);
  const trial = await tryGit(path, ["read-tree", "--dry-run", "-m", "-u", "--no-recurse-submodules", "HEAD", commit]);
  if (trial.ok) return;
  const file = gitSays(trial).match(/'(.*)'/)?.[1];
  throw new GwError(
    "unsaved-work",
    file ? `Its uncommitted changes to '${file}' would be overwritten.` : gitSays(trial),
    `Commit them, or put them aside with ${cmd`git -C ${path} stash --include-untracked`}.`,
  );
}
