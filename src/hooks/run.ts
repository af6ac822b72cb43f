import type { HookKey } from "../config/schema.ts";
import { HOW_TO_TRUST } from "../config/trust.ts";
import { gitPolicy } from "../git/run.ts";
import { portOf } from "../repository/ports.ts";
import type { Repository } from "../repository/repository.ts";
import { GwError } from "../sys/errors.ts";
import { runProcess } from "../sys/process.ts";
import { expandPlaceholders } from "./placeholders.ts";

/** The worktree that a hook is about. */
export interface HookSubject {
  name: string;
  path: string;
  branch: string | null;
  base: string | null;
}

const RUN_IN_ROOT: HookKey[] = ["hooks.checkout.pre", "gwt.post_new", "gwt.post_get"];

/**
 * The commands that would run for `key`.
 * @throws if a `pre` hook awaits approval, since it may be a check that the operation must pass.
 */
export function hookCommands(repo: Repository, key: HookKey): string[] {
  if (!repo.hooks) return [];
  const waiting = repo.awaitingTrust.find((setting) => setting.key === key);
  if (waiting && key.endsWith(".pre")) {
    const message = `'${key}' in ${waiting.file} must run first, and you have not approved it.`;
    throw new GwError(
      "untrusted",
      message,
      `${HOW_TO_TRUST}; \`--no-hooks\` skips it.`,
    );
  }
  return repo.settings[key];
}

/**
 * Runs the hooks for `key` in order, with their output on stderr, and stops at the first that fails.
 * @throws if a `pre` hook fails; a failing `post` hook is a warning.
 */
export async function runHooks(repo: Repository, key: HookKey, event: string, subject: HookSubject): Promise<void> {
  const commands = hookCommands(repo, key);
  if (!commands.length) return;
  const env = await hookEnvironment(repo, event, subject);
  const cwd = RUN_IN_ROOT.includes(key) ? repo.root : subject.path;
  for (const [index, command] of commands.entries()) {
    repo.reporter.note(`Running ${key}: ${command}`);
    const script = `exec >&2; ${expandPlaceholders(command, env)}`;
    const args = ["-c", script, "gw-hook", subject.path, subject.branch ?? "", repo.root, event];
    const { ok, code } = await runProcess("sh", args, {
      cwd,
      env,
      inheritInput: gitPolicy.mayPrompt,
      inheritOutput: true,
    });
    if (ok) continue;
    const message = `The hook ${key} failed with exit status ${code}: ${command}`;
    if (key.endsWith(".pre")) throw new GwError("hook-failed", message, "Fix it, or skip hooks with `--no-hooks`.");
    const left = index < commands.length - 1 ? "it and the hooks after it, which were skipped," : "it";
    return repo.reporter.warn(message, `The worktree stays. Fix the cause, then run ${left} in ${cwd}.`);
  }
}

/** gw's own variables, and the same values under the names that gwt and git-workon use. */
export async function hookEnvironment(
  repo: Repository,
  event: string,
  subject: HookSubject,
): Promise<Record<string, string>> {
  const values: [string, ...names: string[]][] = [
    [subject.path, "GW_PATH", "GWT_HOOK_PATH", "WORKON_WORKTREE_PATH"],
    [subject.branch ?? "", "GW_BRANCH", "GWT_HOOK_BRANCH", "WORKON_BRANCH_NAME"],
    [repo.root, "GW_ROOT", "GWT_HOOK_WORKSPACE_ROOT"],
    [event, "GW_EVENT", "GWT_HOOK_EVENT"],
    [subject.name, "GW_NAME"],
    [subject.base ?? "", "GW_BASE", "WORKON_BASE_BRANCH"],
    [String(await portOf(repo.workspace, subject.name)), "GW_PORT"],
  ];
  return Object.fromEntries(values.flatMap(([value, ...names]) => names.map((name) => [name, value])));
}
