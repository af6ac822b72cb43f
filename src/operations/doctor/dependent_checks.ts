import { baseFolder } from "../../repository/placement.ts";
import { readAllotments } from "../../repository/port_files.ts";
import { homeWorktree, type Repository } from "../../repository/repository.ts";
import { worktreeAround } from "../../repository/worktrees.ts";
import { describeBreakage, describeDependent } from "../../status/describe.ts";
import { canStandIn, findDependents, groupAlike, leadsAnywhere, type Redirection } from "../../status/dependents.ts";
import { GwError } from "../../sys/errors.ts";
import { exists } from "../../sys/files.ts";
import { isWithin, join, relative } from "../../sys/path.ts";
import type { Transaction } from "../../transaction/changes/change.ts";
import { repoint } from "../../transaction/changes/repoint.ts";
import { readTrash } from "../../transaction/trash/entries.ts";
import type { Finding } from "./check.ts";

/** The shared hooks, config and packages that lead into a worktree which is gone. */
export function brokenDependents(repo: Repository): Finding[] {
  const { workspace, worktrees } = repo;
  const former = [...readTrash(workspace).entries, ...readAllotments(workspace), ...worktrees]
    .flatMap(({ path }) => path && !worktrees.some((one) => one.path === path && !one.missing) ? path : []);
  const home = homeWorktree(repo)?.path;
  const [lost, foreign]: [Redirection[], Redirection[]] = [[], []];
  for (const dependent of findDependents(repo, former).filter(({ target }) => !leadsAnywhere(target))) {
    const { target, text } = dependent;
    const tails = pathsInFormerWorktree(repo, former, target);
    const standIns = home && text !== undefined ? tails.map((tail) => join(home, tail)) : [];
    if (tails.length) lost.push({ dependent, to: standIns.find((path) => canStandIn(dependent, path)) ?? null });
    // It may have led into a worktree that gw never knew of, or be broken on purpose.
    else if (text !== undefined && !worktreeAround(worktrees, target)) foreign.push({ dependent, to: null });
  }
  return [
    ...groupAlike(lost).map((group) => findingOf("fault", group)),
    ...groupAlike(foreign).map((group) => findingOf("advice", group)),
  ];
}

function findingOf(severity: Finding["severity"], group: [Redirection, ...Redirection[]]): Finding {
  const [{ dependent, to }] = group;
  const { effect, remedy } = describeBreakage(dependent);
  const message = `${
    describeDependent(dependent, group.length)
  } leads to ${dependent.target}, which is gone, so ${effect}.`;
  const fix = async (transaction: Transaction): Promise<void> => {
    for (const one of group) {
      if (!one.to || !await repoint(transaction, one.dependent, one.to)) {
        throw new GwError("wrong-state", "gw cannot change it.", remedy);
      }
    }
  };
  return to ? { severity, message, hint: `Point it to ${to}.`, fix } : { severity, message, hint: remedy };
}

/**
 * If `target` was in a worktree that is gone, the paths that it may have had from that worktree's top, the likeliest
 * first. Of a worktree that gw never knew, it is not known how many folders its name had.
 */
function pathsInFormerWorktree(
  { workspace, settings, worktrees }: Repository,
  former: string[],
  target: string,
): string[] {
  const around = worktreeAround(worktrees, target);
  if (around && !around.main) return [];
  const top = former.find((path) => isWithin(path, target));
  if (top) return [relative(top, target)];
  const base = baseFolder(workspace, settings);
  const [name = "", ...parts] = isWithin(base, target) && !isWithin(workspace.gitDir, target)
    ? relative(base, target).split("/")
    : [];
  // The main worktree may hold the others, beside files of its own.
  return around && exists(join(base, name)) ? [] : parts.map((_, at) => join(...parts.slice(at)));
}
