import type { WorktreeStatus } from "./worktree_status.ts";

/** The words for a worktree's state, the most pressing first. */
export function stateWords(status: WorktreeStatus): string[] {
  if (status.incomplete) return ["incomplete"];
  return [
    status.broken && "broken",
    status.dirty && "dirty",
    status.conflicted && "conflicted",
    status.operation,
    status.ahead && `ahead ${status.ahead}`,
    status.behind && `behind ${status.behind}`,
    !status.ahead && status.unpushed && `unpushed ${status.unpushed}`,
    // Such as a stash in a submodule, which no other word shows.
    status.unsaved.length && !(status.broken || status.dirty || status.operation || status.unpushed) && "unsaved",
    status.new && "new",
    status.unpublished && "unpublished",
    status.gone && "gone",
    status.merged && "merged",
    status.locked && "locked",
    status.detached && "detached",
    status.prunable && "prunable",
  ].filter((word) => typeof word === "string");
}

type Filter = "dirty" | "clean" | "ahead" | "behind" | "gone" | "merged";

const FILTERS: Record<Filter, (status: WorktreeStatus) => boolean> = {
  dirty: (status) => status.dirty === true,
  clean: (status) => status.dirty === false && !status.broken && !status.prunable && !status.incomplete,
  ahead: (status) => status.ahead > 0,
  behind: (status) => status.behind > 0,
  gone: (status) => status.gone,
  merged: (status) => status.merged,
};

/** Each filter that is set must hold. */
export type Filters = Partial<Record<Filter, boolean>>;

function chosen(filters: Filters): ((status: WorktreeStatus) => boolean)[] {
  return Object.entries(FILTERS).filter(([name]) => filters[name as keyof Filters]).map(([, test]) => test);
}

export function hasFilters(filters: Filters): boolean {
  return chosen(filters).length > 0;
}

export function passesFilters(status: WorktreeStatus, filters: Filters): boolean {
  return chosen(filters).every((test) => test(status));
}

export function daysSinceUse({ lastUsed }: WorktreeStatus): number {
  return Math.max(0, Date.now() - Date.parse(lastUsed)) / 86_400_000;
}
