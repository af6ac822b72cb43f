import { ALL_KEYS, type HookKey, isHookKey, settingKey } from "../config/schema.ts";
import { HOW_TO_TRUST } from "../config/trust.ts";
import { writeEmptyTree } from "../git/read/commits.ts";
import { requireReady } from "../repository/match.ts";
import { noteSetUp, SETUP_HOOKS } from "../repository/readiness.ts";
import type { Repository } from "../repository/repository.ts";
import type { Worktree } from "../repository/worktrees.ts";
import { findBase, findBaseName } from "../status/base.ts";
import { GwError } from "../sys/errors.ts";
import { didYouMean } from "../sys/near_misses.ts";
import { OLD_HEAD_VARIABLE } from "./after_update.ts";
import { BACKGROUND_HOOK, startInBackground } from "./background.ts";
import { hookCommands, hookName, runInTerminal } from "./run.ts";

/** One command of a hook, and where it comes from. */
export interface HookCommand {
  hook: string;
  command: string;
  /** A file's path, or the name of a section of git's config. */
  source: string;
  /** False while it waits for `gw trust`. The user's own commands never do. */
  approved: boolean;
}

const HOOK_KEYS = ALL_KEYS.filter(isHookKey);

/**
 * The value of `{event}` when the user runs a hook by name. The branch exists by then, so `checkout.post` gets
 * `post_get`, the event for an existing branch.
 */
const EVENTS: Record<HookKey, string> = {
  "hooks.checkout.pre": "pre_checkout",
  "hooks.checkout.post": "post_get",
  "hooks.checkout.background": "background",
  "hooks.enter.post": "post_enter",
  "hooks.update.post": "post_update",
  "hooks.remove.pre": "pre_remove",
  "hooks.remove.post": "post_remove",
  "hooks.merge.pre": "pre_merge",
  "hooks.merge.post": "post_merge",
  "gwt.post_new": "post_new",
  "gwt.post_get": "post_get",
};

/** The commands in effect, and those that would replace them once approved. */
export function listHooks({ settings, sources, awaitingTrust }: Repository): HookCommand[] {
  return HOOK_KEYS.flatMap((key) => {
    const rows = (commands: unknown, source: string, approved: boolean): HookCommand[] =>
      [commands].flat().map((command) => ({ hook: hookName(key), command: String(command), source, approved }));
    const waiting = awaitingTrust.filter((setting) => setting.key === key);
    return [
      ...rows(settings[key], sources[key] ?? "", true),
      ...waiting.flatMap((one) => rows(one.value, one.file, false)),
    ];
  });
}

/** @throws unless `name` is a hook, with or without `hooks.` in front. */
export function findHook(name: string): HookKey {
  const key = HOOK_KEYS.find((key) => [name, settingKey(name), settingKey(`hooks.${name}`)].includes(key));
  if (key) return key;
  const names = HOOK_KEYS.filter((key) => key.startsWith("hooks.")).map(hookName);
  throw new GwError(
    "usage",
    `There is no hook '${name}'.`,
    `${didYouMean(name, names)}The hooks are ${names.join(", ")}.`,
  );
}

/**
 * Runs a hook for a worktree outside any operation, and gives its commands. The background hook is only started.
 * @throws if the hook awaits approval, or a command fails.
 */
export async function runAgain(repo: Repository, key: HookKey, worktree: Worktree): Promise<string[]> {
  requireReady(worktree);
  requireApproved(repo, key);
  const base = await findBaseName(repo, worktree.branch);
  const isMerge = key.startsWith("hooks.merge.");
  const subject = {
    ...worktree,
    base: base ?? (isMerge ? (await findBase(repo, worktree.branch)).base.name : null),
    // Against the empty tree every file has changed, so a hook that asks does all of its work.
    env: key === "hooks.update.post" ? { [OLD_HEAD_VARIABLE]: await writeEmptyTree(repo.root) } : undefined,
  };
  const failure =
    await (key === BACKGROUND_HOOK ? startInBackground(repo, subject) : runInTerminal(repo, key, EVENTS[key], subject));
  if (failure) throw new GwError("hook-failed", failure, "Fix the cause, then run the command again.");
  const commands = hookCommands(repo, key);
  // The background hook keeps a state of its own, and does not make up for one that comes before it.
  const [first] = SETUP_HOOKS.filter((one) => hookCommands(repo, one).length);
  if (key === first) noteSetUp(worktree, true);
  return commands;
}

/** @throws if the hook has no commands but those that await approval. */
export function requireApproved(repo: Repository, key: HookKey): void {
  const waiting = repo.hooks && repo.awaitingTrust.find((setting) => setting.key === key);
  if (waiting && !repo.settings[key].length) {
    throw new GwError("untrusted", `You have not approved '${key}' in ${waiting.file}.`, `${HOW_TO_TRUST}.`);
  }
}
