import { shortRef } from "../../git/read/refs.ts";
import { hookCommands } from "../../hooks/run.ts";
import { branchSetting } from "../../repository/branch_config.ts";
import { branchProtection, type Refusal, removalProtection } from "../../repository/protection.ts";
import { pushRemote } from "../../repository/remote.ts";
import { remoteTip, type Repository } from "../../repository/repository.ts";
import type { TrashEntry } from "../../repository/trash_manifest.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { findUnpushed } from "../../status/commits.ts";
import { describeProcesses, describeUnsaved } from "../../status/describe.ts";
import { findProcessesIn } from "../../status/in_use.ts";
import { judgeWithProgress, type Verdict } from "../../status/judge.ts";
import { type ErrorCode, GwError } from "../../sys/errors.ts";
import { wouldRefuse } from "../../sys/guard.ts";
import type { RunningProcess } from "../../sys/processes.ts";
import { cmd } from "../../sys/words.ts";
import type { FinishedBranch } from "./branches.ts";
import { countUnconfirmed } from "./confirm_copies.ts";
import { sortProcesses } from "./stop.ts";

export interface RemovalOptions {
  /** Removes unsaved work too. It still goes to the trash. */
  force?: boolean;
  /** Skips the trash. */
  purge?: boolean;
  /** Ends the processes that use the worktree, but for shells and editors. */
  stop?: boolean;
  /** Also deletes, on the remote, each branch that is deleted here. */
  deleteRemote?: boolean;
  /** The worktree's commits, up to `head`, were just landed on this branch. */
  mergedInto?: NonNullable<TrashEntry["mergedInto"]> & { head: string };
}

/** A worktree that a command would like to remove. */
export interface RemovalTarget {
  worktree: Worktree;
  deleteBranch: boolean;
}

export interface Removal extends RemovalTarget, Verdict {
  remoteBranch: { remote: string; commit: string } | null;
  /** Why a branch that was to be deleted stays, and what still runs in the worktree. */
  notes: string[];
}

export interface Skipped extends Refusal {
  worktree: Worktree;
  code: ErrorCode;
  /** For one that holds unsaved work. */
  verdict?: Verdict;
}

/** What a command will remove and what it will not. `--dry-run` prints it; `applyRemoval` carries it out. */
export interface RemovalPlan {
  /** The command's name, for the trash. */
  command: string;
  options: RemovalOptions;
  removals: Removal[];
  skipped: Skipped[];
  /** Finished branches that have no worktree, which go too. */
  branches?: FinishedBranch[];
}

/**
 * Judges each target, and sorts them into those that may go and those that may not. `known` verdicts are not asked for
 * again.
 * @throws if the settings could not be read, since the protections may be in them.
 */
export function planRemoval(
  repo: Repository,
  command: string,
  targets: RemovalTarget[],
  options: RemovalOptions = {},
  known: Verdict[] = [],
): Promise<RemovalPlan> {
  return sortTargets(repo, { command, options }, targets, known, findProcessesIn);
}

/** Plans one removal of a plan afresh. Its processes would only make notes that nobody reads, and are slow to find. */
export function planAgain(repo: Repository, plan: RemovalPlan, target: RemovalTarget): Promise<RemovalPlan> {
  return sortTargets(repo, plan, [target], [], null);
}

async function sortTargets(
  repo: Repository,
  { command, options }: Pick<RemovalPlan, "command" | "options">,
  targets: RemovalTarget[],
  known: Verdict[],
  findProcesses: typeof findProcessesIn | null,
): Promise<RemovalPlan> {
  if (repo.settingsError) throw repo.settingsError;
  const plan: RemovalPlan = { command, options, removals: [], skipped: [] };
  const candidates = targets.flatMap((target) => {
    const protection = removalProtection(repo, target.worktree);
    if (protection) plan.skipped.push({ worktree: target.worktree, code: "protected", ...protection });
    return protection ? [] : [{ worktree: target.worktree, ...planBranch(repo, target, options) }];
  });
  const refsToDelete = candidates.flatMap(({ worktree, remoteBranch }) =>
    remoteBranch ? [`refs/remotes/${remoteBranch.remote}/${worktree.branch}`] : []
  );
  // A verdict that passed over the files may keep a worktree, but never lets one go.
  const decided = known.filter(({ status, unsaved }) => status.dirty !== null || (unsaved.length && !options.force));
  const unjudged = candidates.map(({ worktree }) => worktree).filter((one) =>
    !decided.some(({ worktree }) => worktree === one)
  );
  // Before the judge starts processes of its own there.
  const processes = await findProcesses?.(repo, unjudged);
  const verdicts = [
    ...decided,
    ...await judgeWithProgress(repo, unjudged, { refsToDelete, exhaustive: options.purge }),
  ];
  const judged = candidates.flatMap((candidate) => {
    const verdict = verdicts.find(({ worktree }) => worktree === candidate.worktree);
    return verdict ? [{ ...candidate, ...verdict }] : [];
  });

  for (const removal of await withLosses(repo, judged, refsToDelete, options)) {
    const { worktree, unsaved, status } = removal;
    // Without its folder there is only the record left to lose, and the trash keeps that.
    const isMereRecord = worktree.missing && !removal.deleteBranch && !options.purge;
    const reason = status.unsaved.join("; ");
    if (
      unsaved.length && !options.force && !isMereRecord &&
      (options.purge || wouldRefuse(new GwError("unsaved-work", reason, "")))
    ) {
      const first = unsaved.every(({ kind }) => kind === "broken") ? "Fix that first" : "Commit and push first";
      const hint =
        `${first}; or ${cmd`gw remove --force ${worktree.name}`} removes it anyway, and \`gw undo\` brings it back.`;
      plan.skipped.push({ worktree, code: "unsaved-work", reason, hint, verdict: removal });
      continue;
    }
    removal.notes.push(...notesOnUse(command, worktree, processes?.get(worktree) ?? [], options));
    plan.removals.push(removal);
  }
  if (plan.removals.some(({ worktree }) => !worktree.missing)) hookCommands(repo, "hooks.remove.pre");
  return plan;
}

function notesOnUse(
  command: string,
  { name }: Worktree,
  processes: RunningProcess[],
  { stop }: RemovalOptions,
): string[] {
  const { doomed, spared } = sortProcesses(processes);
  const left = stop ? spared : [...doomed, ...spared];
  const why = stop
    ? ": it ends no shell, editor or terminal"
    : doomed.length && command === "remove"
    ? " without `--stop`"
    : "";
  return [
    ...stop && doomed.length ? [`\`--stop\` ends ${describeProcesses(doomed)} in '${name}'.`] : [],
    ...left.length ? [`'${name}' is in use by ${describeProcesses(left)}, which gw leaves running${why}.`] : [],
  ];
}

/** Turns what each verdict calls unsaved into what this very removal would lose. */
async function withLosses(
  repo: Repository,
  removals: Removal[],
  refsToDelete: string[],
  { purge, force, mergedInto }: RemovalOptions,
): Promise<Removal[]> {
  // The verdict speaks for a remote branch that is just where the local one is.
  const remoteTips = removals.flatMap(({ remoteBranch, status }) =>
    remoteBranch && remoteBranch.commit !== status.head && !status.unpushed ? [remoteBranch.commit] : []
  );
  const onlyOnRemote = remoteTips.length ? (await findUnpushed(repo, remoteTips, refsToDelete)).unpushed : null;
  const final = removals.flatMap(({ worktree, deleteBranch, unsaved }) =>
    purge && !force && !unsaved.length && (deleteBranch || worktree.branch === null) ? [worktree] : []
  );
  const unconfirmed = final.length ? await countUnconfirmed(repo, final, refsToDelete) : null;
  return removals.map((removal) => {
    const { worktree, remoteBranch, status } = removal;
    const hasJustLanded = status.head === mergedInto?.head;
    const unsaved = removal.unsaved.filter(({ kind }) => !(hasJustLanded && kind === "unpushed"));
    const theirs = remoteBranch && onlyOnRemote?.get(remoteBranch.commit);
    if (theirs) unsaved.push({ kind: "only-on-remote", remote: remoteBranch.remote, count: theirs });
    const count = unconfirmed?.get(worktree);
    if (count) unsaved.push({ kind: "unconfirmed", count });
    return { ...removal, unsaved, status: { ...status, unsaved: unsaved.map(describeUnsaved) } };
  });
}

function planBranch(
  repo: Repository,
  { worktree, deleteBranch }: RemovalTarget,
  options: RemovalOptions,
): Pick<Removal, "deleteBranch" | "remoteBranch" | "notes"> {
  const { branch } = worktree;
  const keep = (...notes: string[]) => ({ deleteBranch: false, remoteBranch: null, notes });
  if (!deleteBranch || branch === null) return keep();
  const holder = repo.worktrees.find((other) => other !== worktree && other.branch === branch);
  if (holder) return keep(`The branch '${branch}' stays: the worktree '${holder.name}' has it too.`);
  if (branchProtection(repo, branch)) return keep(`The branch '${branch}' stays: it is protected.`);
  // Git would delete the branch that it stands for.
  const target = repo.refs.get(`refs/heads/${branch}`)?.target;
  if (target) return keep(`The branch '${branch}' stays: it is another name for '${shortRef(target)}'.`);
  if (!options.deleteRemote) return { deleteBranch, remoteBranch: null, notes: [] };
  // Only the branch of the same name: an upstream with another name may be the base that it started from.
  const remotes = [pushRemote(repo.gitConfig, branch, null), branchSetting(repo, branch, "remote") ?? repo.remote];
  const remote = remotes.find((one) => remoteTip(repo, branch, one)) ?? null;
  const commit = remoteTip(repo, branch, remote);
  return remote && commit ? { deleteBranch, remoteBranch: { remote, commit }, notes: [] } : {
    deleteBranch,
    remoteBranch: null,
    notes: [`No branch '${branch}' is known on the remote, so none is deleted there.`],
  };
}
