// The only place that makes English of the judge's facts. It lies here because the JSON and the library show the words.
import { shortId } from "../git/read/refs.ts";
import { uniqueName } from "../repository/match.ts";
import type { Readiness } from "../repository/readiness.ts";
import type { Repository } from "../repository/repository.ts";
import type { Worktree } from "../repository/worktrees.ts";
import type { RunningProcess } from "../sys/processes.ts";
import type { Reporter } from "../sys/reporter.ts";
import { cmd, count, listSome } from "../sys/words.ts";
import type { HowMerged } from "./base.ts";
import { type Dependent, groupAlike, type Redirection } from "./dependents.ts";
import type { State, Unsaved } from "./facts.ts";

export function describeProcesses(processes: Pick<RunningProcess, "name" | "pid">[]): string {
  return listSome(processes.map(({ name, pid }) => `${name} (process ${pid})`), 3);
}

export function describeHowMerged(howMerged: HowMerged): string {
  if (howMerged === "merged") return "it is merged";
  const { id, subject } = howMerged.squash;
  return `it is gone from the remote, and seems to have landed with changes as ${shortId(id)} "${subject}"`;
}

/** As the subject of a sentence. It may stand for an `amount` of packages. */
export function describeDependent({ kind, file }: Dependent, amount: number): string {
  if (kind === "hook") return `The git hook ${file}`;
  if (kind === "hooks-path") return "Git's core.hooksPath";
  return kind === "submodule"
    ? `The submodule's core.worktree in ${file}`
    : `The installed package ${file}${amount > 1 ? `, like ${amount - 1} more,` : ""}`;
}

/** What stops working when a dependent leads nowhere, and what to do. */
export function describeBreakage({ kind, file }: Dependent): { effect: string; remedy: string } {
  switch (kind) {
    case "hook":
      return {
        effect: "git skips that hook, or it fails",
        remedy: "Install the hook again from a worktree that stays.",
      };
    case "hooks-path":
      return {
        effect: "git runs no hooks",
        remedy: "Set it to another folder, or run `git config --unset core.hooksPath`.",
      };
    case "submodule":
      return {
        effect: "git fails in that submodule",
        remedy: `Run ${cmd`git config --file ${file} --unset core.worktree`}.`,
      };
    case "package":
      return { effect: "that package is not found", remedy: "Install the packages there again." };
  }
}

/** Why a worktree is not set up, and what to do. */
export function describeLack(
  { worktrees }: Repository,
  worktree: Worktree,
  lack: NonNullable<Readiness["lacks"]>,
): { message: string; hint: string } {
  const name = uniqueName(worktrees, worktree);
  const why = lack.kind === "deleted"
    ? `gw has deleted ${listSome(lack.folders)} to free space`
    : "its files have not been copied, or its hooks have not run to their end";
  return { message: `'${name}' is not set up: ${why}.`, hint: `${cmd`gw setup ${name}`} makes it ready.` };
}

export function describeState(state: State): string {
  if (state.kind === "setting-up") return "setting up";
  if (state.kind === "setup-failed") return "setup failed";
  if (state.kind === "needs-setup") return "needs setup";
  return "count" in state ? `${state.kind} ${state.count}` : state.kind;
}

export function describeUnsaved(fact: Unsaved): string {
  switch (fact.kind) {
    case "broken":
      return `it could not be checked (${fact.reason})`;
    case "operation":
      return `still ${fact.operation}`;
    case "dirty": {
      const { changed, untracked } = fact;
      const counts = [
        ...changed.length ? [count(changed.length, "uncommitted change")] : [],
        ...untracked.length ? [count(untracked.length, "untracked file")] : [],
      ];
      return `dirty (${counts.join(", ")}: ${listSome([...changed, ...untracked], 3)})`;
    }
    case "unpushed":
      return count(fact.count, "unpushed commit") + (fact.branches?.length ? ` on ${listSome(fact.branches)}` : "");
    case "only-on-remote":
      return `${count(fact.count, "commit")} only on ${fact.remote}`;
    case "unconfirmed":
      return `${count(fact.count, "commit")} that no remote confirms it has`;
    case "nested-repository":
      return `a nested repository in '${fact.path}'`;
    case "submodule":
      return `${describeUnsaved(fact.holds)} in '${fact.path}'`;
    case "stash":
      return "a stash";
    case "linked-worktree":
      return "a worktree of its own";
    case "unreadable-repository":
      return "a repository that git cannot read";
  }
}

/** Tells what becomes of all that leads into the worktree `name`. */
export function reportRedirections(
  reporter: Reporter,
  name: string,
  all: Redirection[],
  state: "done" | "planned",
): void {
  for (const group of groupAlike(all)) {
    const [{ dependent, to }] = group;
    const subject = describeDependent(dependent, group.length);
    const { effect, remedy } = describeBreakage(dependent);
    if (!to) {
      reporter.warn(`${subject} leads to ${dependent.target}. Once '${name}' has left that place, ${effect}.`, remedy);
    } else if (state === "done") reporter.note(`${subject} led into '${name}', and now leads to ${to}.`);
    else reporter.note(`${subject} leads into '${name}', and would lead to ${to}.`);
  }
}
