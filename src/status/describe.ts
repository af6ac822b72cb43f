// The only place that makes English of the judge's facts. It lies here because the JSON and the library show the words.
import { shortId } from "../git/read/refs.ts";
import type { RunningProcess } from "../sys/processes.ts";
import { count, listSome } from "../sys/words.ts";
import type { HowMerged } from "./base.ts";
import type { State, Unsaved } from "./facts.ts";

export function describeProcesses(processes: RunningProcess[]): string {
  return listSome(processes.map(({ name, pid }) => `${name} (process ${pid})`), 3);
}

export function describeHowMerged(howMerged: HowMerged): string {
  if (howMerged === "merged") return "it is merged";
  const { id, subject } = howMerged.squash;
  return `it is gone from the remote, and seems to have landed with changes as ${shortId(id)} "${subject}"`;
}

export function describeState(state: State): string {
  if (state.kind === "setting-up") return "setting up";
  if (state.kind === "setup-failed") return "setup failed";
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
