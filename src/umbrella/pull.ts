import { type Branches, readBranchesContainingHead } from "../git/read/branch_tips.ts";
import { readCheckout } from "../git/read/checkout.ts";
import type { GitConfig } from "../git/read/config.ts";
import { mergeBaseIfKnown, shortRef } from "../git/read/refs.ts";
import { planPull } from "../operations/update/pull_plan.ts";
import type { TrunkCommits } from "../operations/update/rewriting.ts";
import { GwError, toFailure } from "../sys/errors.ts";
import type { Reporter } from "../sys/reporter.ts";
import { cmd } from "../sys/words.ts";
import type { Transaction } from "../transaction/changes/change.ts";
import { holdCheckout } from "../transaction/changes/checkout/checkout.ts";
import { requireSafe } from "../transaction/changes/checkout/guards.ts";
import { conflictError, integrate, type Integration } from "../transaction/changes/checkout/integrate.ts";
import type { BranchMove } from "./branch_move.ts";
import type { Repo } from "./umbrella.ts";

/** What became of a branch and its upstream's new commits. */
export interface Pull {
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
export async function planFastForward(path: string, branch: string, upstreamRef: string): Promise<Pull | null> {
  const branches = await readBranchesContainingHead(path, [`refs/heads/${branch}`, upstreamRef])
    .catch((error) => (toFailure(error), null));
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

/**
 * Works out how a branch takes in its upstream, as `gw pull` does. Git's settings say whether to merge or to rebase.
 */
export async function planRepoPull(
  reporter: Reporter,
  { name, path }: Repo,
  { branches: { tips }, config }: { branches: Branches; config: GitConfig },
  { branch, commit, upstream: tracked, from: { commit: before } }: BranchMove,
): Promise<Pull> {
  const plan = { branch, commit, before, start: commit };
  const theirs = tracked && tips.get(tracked.ref);
  if (!theirs) return { action: "no-upstream", ...plan };
  const base = theirs === commit ? theirs : await mergeBaseIfKnown(path, commit, theirs);
  if (base === commit) return { action: base === theirs ? "up-to-date" : "fast-forward", ...plan, commit: theirs };
  const rebase = rebaseSetting(config, branch);
  const action = isOff(rebase) ? "merge" : "rebase";
  const upstream = { ref: tracked.ref, label: `the upstream of '${name}'`, commit: theirs };
  const subject = { path, branch, head: commit, upstream, trunk: defaultBranchCommits(tips, tracked.remote) };
  const hint = `Merge instead, with ${cmd`git -C ${path} pull --no-rebase`}.`;
  const { after: forkPoint } = await planPull(reporter, subject, action, hint);
  if (forkPoint) return { action, ...plan, commit: theirs, forkPoint };
  if (base === theirs) return { action: "up-to-date", ...plan };
  if (rebase === null && config.get("pull.ff") === "only") {
    const hint = `Run ${cmd`git -C ${path} pull --rebase`}, or the same with \`--no-rebase\`.`;
    throw new GwError("diverged", `'${branch}' has diverged from its upstream, and pull.ff is 'only'.`, hint);
  }
  return { action, ...plan, commit: theirs };
}

function defaultBranchCommits(tips: Branches["tips"], remote: string): TrunkCommits {
  const prefix = `refs/remotes/${remote}/`;
  const tip = tips.get(`${prefix}HEAD`);
  const [ref = "HEAD"] =
    [...tips].find(([ref, at]) => at === tip && ref.startsWith(prefix) && ref !== `${prefix}HEAD`) ?? [];
  return { name: ref.replace(prefix, ""), published: tip ? [tip] : [], local: null };
}

/** What `git pull` would make of a plan, by the repository's settings. */
function integrationOf(
  config: GitConfig,
  { action, branch, commit, forkPoint }: Pull,
  upstreamRef: string,
): Integration | null {
  if (action === "up-to-date" || action === "no-upstream") return null;
  const rebase = rebaseSetting(config, branch);
  const stashKey = config.get("pull.autoStash") !== null ? "pull" : isOff(rebase) ? "merge" : "rebase";
  return {
    action,
    commit,
    after: forkPoint,
    message: `Merge '${shortRef(upstreamRef)}' into ${branch}`,
    keepMerges: rebase === "merges" || rebase === "m",
    stash: config.isTrue(`${stashKey}.autoStash`),
    onConflict: "stay",
  };
}

/** @throws if the plan would lose work. For a dry run. */
export async function checkPull(repo: Repo, config: GitConfig, plan: Pull, upstreamRef: string): Promise<void> {
  const integration = integrationOf(config, plan, upstreamRef);
  if (!integration || plan.action === "fast-forward") return;
  await requireSafe({ ...await readCheckout(repo.path), name: repo.name }, {
    branch: plan.branch,
    head: plan.start,
    edits: null,
  }, integration);
}

/**
 * Carries a plan out. A conflict is left for the user to resolve, and is given as `conflict`.
 * @throws if git refuses, or if work would be lost.
 */
export async function applyPull(
  transaction: Transaction,
  repo: Repo,
  config: GitConfig,
  plan: Pull,
  upstreamRef: string,
): Promise<{ pull: Pull; conflict?: GwError }> {
  const integration = integrationOf(config, plan, upstreamRef);
  if (!integration) return { pull: plan };
  const done = await integrate(
    transaction,
    await holdCheckout(transaction, repo, { branch: plan.branch, head: plan.start }),
    integration,
  );
  if (done.conflicts.length) {
    return { pull: plan, conflict: conflictError(repo, integration, shortRef(upstreamRef), done) };
  }
  return { pull: { ...plan, commit: done.result ?? plan.commit } };
}

function rebaseSetting(config: GitConfig, branch: string): string | null {
  return config.get(`branch.${branch}.rebase`) ?? config.get("pull.rebase");
}

function isOff(setting: string | null): boolean {
  return /^(false|no|off|0|)$/i.test(setting ?? "");
}
