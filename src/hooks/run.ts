// Runs the user's hooks. Each command of a hook runs in an `sh` of its own, in order, until one fails. A failed `pre`
// hook stops the operation, and a failed `post` hook is a warning. Facts about the worktree reach a command as
// environment variables (`environment.ts`), and `placeholders.ts` turns `{branch}` and the like into references to
// those, so that the shell never parses a value.
//
// The background hook runs the same way, but in a gw process of its own that outlives the command (`background.ts`,
// `background_runner.ts`), and its output goes to a log.

import type { HookKey } from "../config/schema.ts";
import { HOW_TO_TRUST } from "../config/trust.ts";
import { gitPolicy } from "../git/run.ts";
import { withoutOthersTools } from "../repository/activated.ts";
import { readyWorktreeOf, type Repository } from "../repository/repository.ts";
import { GwError } from "../sys/errors.ts";
import { runProcess } from "../sys/process.ts";
import { cmd } from "../sys/words.ts";
import { type HookSubject, type HookValues, hookValues, hookVariables } from "./environment.ts";
import { expandPlaceholders } from "./placeholders.ts";

/** Where the commands of a hook run and write: in the terminal, or in the background. */
export interface HookShell {
  note(message: string): void;
  values(): HookValues;
  /** Runs `sh` and gives its exit status. */
  run(args: string[], env: Record<string, string>): Promise<number>;
}

const RUN_IN_ROOT: HookKey[] = ["hooks.checkout.pre", "hooks.remove.post", "gwt.post_new", "gwt.post_get"];

/** `checkout.post` for `hooks.checkout.post`. */
export function hookName(key: HookKey): string {
  return key.replace(/^hooks\./, "");
}

/**
 * The commands that would run for `key`.
 * @throws if a `pre` hook awaits approval, since it may be a check that the operation must pass.
 */
export function hookCommands(repo: Repository, key: HookKey): string[] {
  if (!repo.hooks) return [];
  const waiting = repo.awaitingTrust.find((setting) => setting.key === key);
  if (waiting && key.endsWith(".pre")) {
    const message = `'${key}' in ${waiting.file} must run first, and you have not approved it.`;
    throw new GwError("untrusted", message, `${HOW_TO_TRUST}; \`--no-hooks\` skips it.`);
  }
  return repo.settings[key];
}

/**
 * Runs the hooks for `key` as a step of an operation, and says whether they succeeded. For `merge.post`, the
 * subject's `base` is the target.
 * @throws if a `pre` hook fails; a failing `post` hook is a warning.
 */
export async function runHooks(repo: Repository, key: HookKey, event: string, subject: HookSubject): Promise<boolean> {
  const failure = await runInTerminal(repo, key, event, subject);
  if (!failure) return true;
  if (key.endsWith(".pre")) throw new GwError("hook-failed", failure, "Fix it, or skip hooks with `--no-hooks`.");
  // `gw hook run` needs the worktree, which is gone after a removal and most merges.
  const remedy = key === "hooks.remove.post" || key === "hooks.merge.post"
    ? `run the commands in ${folderFor(repo, key, subject)}`
    : `run ${cmd`gw hook run ${hookName(key)} ${subject.name}`}`;
  const skipped = repo.settings[key].length > 1 ? "Any commands after it were skipped. " : "";
  repo.reporter.warn(failure, `${skipped}Fix the cause, then ${remedy}.`);
  return false;
}

/** Runs the hooks for `key` with their output on stderr. Gives the sentence that says which failed, or null. */
export async function runInTerminal(
  repo: Repository,
  key: HookKey,
  event: string,
  subject: HookSubject,
): Promise<string | null> {
  const commands = hookCommands(repo, key);
  if (!commands.length) return null;
  const values = await hookValues(repo, event, subject);
  const cwd = folderFor(repo, key, subject);
  const changes = { ...await withoutOthersTools(repo, cwd, subject.path), ...subject.env };
  const options = { cwd, inheritInput: gitPolicy.mayPrompt, inheritOutput: true };
  return await runCommands(key, commands, {
    note: (message) => repo.reporter.note(message),
    values: () => values,
    run: async (args, env) => (await runProcess("/bin/sh", args, { ...options, env: { ...changes, ...env } })).code,
  });
}

/** The one runner of hooks: runs the commands in order, and stops at the first that fails, which it describes. */
export async function runCommands(key: HookKey, commands: string[], shell: HookShell): Promise<string | null> {
  for (const command of commands) {
    shell.note(`Running ${key}: ${command}`);
    const values = shell.values();
    const env = hookVariables(values);
    const script = `exec >&2; ${expandPlaceholders(command, env)}`;
    const { path, branch, root, event } = values;
    const code = await shell.run(["-c", script, "gw-hook", path, branch ?? "", root, event], env);
    if (code !== 0) return `The hook ${key} failed with exit status ${code}: ${command}`;
  }
  return null;
}

function folderFor(repo: Repository, key: HookKey, subject: HookSubject): string {
  if (key === "hooks.merge.post") return readyWorktreeOf(repo.worktrees, subject.base)?.path ?? repo.root;
  return RUN_IN_ROOT.includes(key) ? repo.root : subject.path;
}
