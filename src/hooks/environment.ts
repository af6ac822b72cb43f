// The variables that a command gets when gw runs it for a worktree: gw's own, and those of the setting `env`.

import { withoutOthersTools } from "../repository/activated.ts";
import { type Block, blockOf, warnOfCloseNeighbour } from "../repository/ports.ts";
import type { Repository } from "../repository/repository.ts";
import type { Worktree } from "../repository/worktrees.ts";
import { findBaseName } from "../status/base.ts";
import { toFailure } from "../sys/errors.ts";
import { passedOver } from "../sys/files.ts";
import type { EnvironmentChanges } from "../sys/process.ts";
import { fillPlaceholders } from "./placeholders.ts";

/** The worktree that a hook is about. */
export interface HookSubject {
  name: string;
  path: string;
  branch: string | null;
  base: string | null;
  /** Further variables for a hook that runs in the terminal. */
  env?: Record<string, string>;
}

/** All that a hook's commands are told. */
export interface HookValues extends HookSubject, Block {
  root: string;
  event: string;
  /** The setting `env`, with its placeholders. */
  templates: Record<string, string>;
}

export async function hookValues(repo: Repository, event: string, subject: HookSubject): Promise<HookValues> {
  const { name, path, branch, base } = subject;
  const block = await blockOf(repo, subject);
  if (/\{port ?\+/.test(JSON.stringify(repo.settings))) warnOfCloseNeighbour(repo, subject);
  return { name, path, branch, base, root: repo.root, event, templates: repo.settings.env, ...block };
}

/** The variables that say where a worktree is. */
export function placeVariables(
  { name, branch, path, root }: Pick<HookValues, "name" | "branch" | "path" | "root">,
): Record<string, string> {
  return { GW_NAME: name, GW_BRANCH: branch ?? "", GW_PATH: path, GW_ROOT: root };
}

/** What `gw env` prints, and `gw exec` sets. */
function worktreeVariables(values: HookValues): Record<string, string> {
  const { base, event, port, slug, templates } = values;
  const own = { ...placeVariables(values), GW_PORT: String(port), GW_SLUG: slug };
  const known = { ...own, GW_BASE: base ?? "", GW_EVENT: event };
  const filled = Object.entries(templates).map(([variable, text]) => [variable, fillPlaceholders(text, known)]);
  return { ...own, ...Object.fromEntries(filled) };
}

/** Only hooks and `-x` get this variable, so it tells what gw has started from what the user has. */
export const HOOK_PATH_VARIABLE = "GWT_HOOK_PATH";

/** A hook also gets its event and the base, and the values under the names that gwt and git-workon use. */
export function hookVariables(values: HookValues): Record<string, string> {
  const { path, branch, base, root, event } = values;
  const further: [string, ...names: string[]][] = [
    [path, HOOK_PATH_VARIABLE, "WORKON_WORKTREE_PATH"],
    [branch ?? "", "GWT_HOOK_BRANCH", "WORKON_BRANCH_NAME"],
    [root, "GWT_HOOK_WORKSPACE_ROOT"],
    [event, "GW_EVENT", "GWT_HOOK_EVENT"],
    [base ?? "", "GW_BASE", "WORKON_BASE_BRANCH"],
  ];
  const pairs = further.flatMap(([value, ...names]) => names.map((name) => [name, value]));
  return { ...worktreeVariables(values), ...Object.fromEntries(pairs) };
}

/** As `worktreeVariables`, for a worktree that exists. Its base is only looked up if the setting names it. */
export async function variablesOf(repo: Repository, worktree: Worktree): Promise<Record<string, string>> {
  const needsBase = Object.values(repo.settings.env).some((text) => text.includes("{base}"));
  const base = needsBase ? await findBaseName(repo, worktree.branch) : null;
  return worktreeVariables(await hookValues(repo, "exec", { ...worktree, base }));
}

/** How the environment differs for a command that `gw exec` runs in a worktree. */
export async function environmentFor(repo: Repository, worktree: Worktree): Promise<EnvironmentChanges> {
  const variables = await variablesOf(repo, worktree).catch((error) => {
    if (Object.keys(repo.settings.env).length) throw error;
    // No ports can be handed out in a repository that is read-only, and most commands need none.
    passedOver.onFailure?.(toFailure(error).message);
    return { ...placeVariables({ ...worktree, root: repo.root }), GW_PORT: null, GW_SLUG: null };
  });
  return { ...await withoutOthersTools(repo, worktree.path), ...variables };
}
