import { gitDirOf } from "../git/storage/git_dir.ts";
import { withoutOthersTools } from "../repository/activated.ts";
import { readSetupState, SETUP_VARIABLE, stopBackgroundHooks } from "../repository/background.ts";
import type { Repository } from "../repository/repository.ts";
import type { Worktree } from "../repository/worktrees.ts";
import { GwError, toFailure } from "../sys/errors.ts";
import { bestEffort } from "../sys/files.ts";
import { spawnSelf } from "../sys/self.ts";
import { cmd } from "../sys/words.ts";
import { type HookSubject, type HookValues, hookValues } from "./environment.ts";
import { hookCommands } from "./run.ts";

export const BACKGROUND_HOOK = "hooks.checkout.background";
/** What the runner answers once the state is "running". */
export const STARTED = "started\n";

/** What the runner is handed. It reads no settings, so it runs exactly what was approved. */
export interface BackgroundJob {
  gitDir: string;
  commands: string[];
  values: HookValues;
}

/** Starts the background hook of a new worktree, and does not wait for it. If it cannot start, that is a warning. */
export async function startBackgroundHooks(repo: Repository, subject: HookSubject): Promise<void> {
  await startInBackground(repo, subject).catch((error) => {
    const { message, hint } = toFailure(error);
    repo.reporter.warn(message, hint);
  });
}

/**
 * Ends what an earlier run has left, and starts a runner that outlives gw and the terminal.
 * Returns as soon as the worktree's state says so.
 * @throws if the hook is still running there, or cannot be started.
 */
export async function startInBackground(repo: Repository, subject: HookSubject): Promise<void> {
  const commands = hookCommands(repo, BACKGROUND_HOOK);
  const gitDir = commands.length ? gitDirOf(subject.path) : null;
  if (!gitDir) return;
  const { name, path } = subject;
  requireNotRunning({ name, gitDir });
  await stopBackgroundHooks({ gitDir });
  const job: BackgroundJob = { gitDir, commands, values: await hookValues(repo, "background", subject) };
  const env = { ...await withoutOthersTools(repo, path), [SETUP_VARIABLE]: crypto.randomUUID() };
  const runner = spawnSelf(["hook", "runner", "--json"], { cwd: path, env, stdin: "piped", stdout: "piped" });
  const writer = runner.stdin.getWriter();
  await writer.write(new TextEncoder().encode(JSON.stringify(job))).then(() => writer.close()).catch(() => {});
  const reader = runner.stdout.getReader();
  const answer = new TextDecoder().decode((await reader.read()).value);
  await reader.cancel();
  runner.unref();
  if (answer !== STARTED) {
    const why = bestEffort(() => JSON.parse(answer).error.message) ?? "Its process ended at once.";
    const hint = `${cmd`gw hook run checkout.background ${name}`} tries again.`;
    throw new GwError("hook-failed", `The hook ${BACKGROUND_HOOK} did not start. ${why}`, hint);
  }
  repo.reporter.note(`Setting up in the background. ${cmd`gw hook log --follow ${name}`} shows the output.`);
}

/** @throws while the worktree's background hook runs. */
export function requireNotRunning({ name, gitDir }: Pick<Worktree, "name" | "gitDir">): void {
  if (readSetupState({ gitDir }) !== "running") return;
  const hint = `${cmd`gw hook wait ${name}`} waits for it, and ${cmd`gw hook stop ${name}`} ends it.`;
  throw new GwError("wrong-state", `'${name}' is still being set up.`, hint);
}
