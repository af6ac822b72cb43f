// The only place that makes English of the judge's facts. It lies here because the JSON and the library show the words.
import { count, listSome } from "../sys/words.ts";
import type { State, Unsaved } from "./facts.ts";

export function describeState(state: State): string {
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
