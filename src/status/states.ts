import type { State } from "./facts.ts";
import type { WorktreeStatus } from "./worktree_status.ts";

/** What `status.states` says in words, the most pressing first. */
export function statesOf(status: WorktreeStatus): State[] {
  if (status.incomplete) return [{ kind: "incomplete" }];
  const flag = (kind: Exclude<State, { count: number }>["kind"], holds: unknown): State[] => holds ? [{ kind }] : [];
  const counted = (kind: "ahead" | "behind" | "unpushed", count: number): State[] => count ? [{ kind, count }] : [];
  const { broken, dirty, operation, ahead, unpushed } = status;
  return [
    ...(["broken", "dirty", "conflicted"] as const).flatMap((kind) => flag(kind, status[kind])),
    ...operation ? [{ kind: operation }] : [],
    ...status.agent ? [{ kind: status.agent }] : [],
    ...flag("setup-failed", status.setup === "failed"),
    ...flag("setting-up", status.setup === "running"),
    ...flag("needs-setup", status.needsSetup),
    ...counted("ahead", ahead),
    ...counted("behind", status.behind),
    ...counted("unpushed", ahead ? 0 : unpushed),
    // `unsaved` is for work that no other state shows, such as a stash in a submodule.
    ...flag("unsaved", status.unsaved.length && !(broken || dirty || operation || unpushed)),
    ...(["new", "unpublished", "gone", "merged", "locked", "detached", "prunable"] as const)
      .flatMap((kind) => flag(kind, status[kind])),
  ];
}

type Filter = "dirty" | "clean" | "ahead" | "behind" | "gone" | "merged";

const FILTERS: Record<Filter, (status: WorktreeStatus) => boolean> = {
  dirty: (status) => status.dirty === true,
  clean: (status) => status.dirty === false && !status.broken && !status.prunable && !status.incomplete,
  ahead: (status) => status.ahead > 0 || status.unpushed > 0,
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

export function daysSinceUse({ lastUsed }: Pick<WorktreeStatus, "lastUsed">): number {
  return Math.max(0, Date.now() - Date.parse(lastUsed)) / 86_400_000;
}
