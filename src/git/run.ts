import { DISK_FULL, GwError, toGwError } from "../sys/errors.ts";
import { bestEffort, exists, isFolder } from "../sys/files.ts";
import { pause } from "../sys/interrupt.ts";
import { dirname, resolve } from "../sys/path.ts";
import { type ProcessOptions, type ProcessResult, runProcess } from "../sys/process.ts";
import { commonDirOf } from "./storage/format.ts";
import { gitDirOf } from "./storage/git_dir.ts";
import { overriddenSettings } from "./overrides.ts";

export interface GitOptions extends Pick<ProcessOptions, "env" | "input" | "inputFile" | "onStderr" | "signal"> {
  /** `-c key=value` for this call. */
  config?: Record<string, string>;
  /** For a command that may have done half of its work when it meets a lock, and so cannot be repeated. */
  once?: boolean;
  /** Keeps a partial clone from fetching what it lacks: the call fails instead. By default `gitPolicy` decides. */
  offline?: boolean;
}

/** What the program around the operations has decided for every git call. */
export const gitPolicy: {
  /** Whether git and ssh may ask for a password. */
  mayPrompt: boolean;
  /** Set by a command that is documented as offline. A call that is itself a transfer is let through. */
  offline?: boolean;
  /** Where git's own progress of a clone, fetch or push goes. */
  onProgress?: (chunk: Uint8Array) => void;
  onCall?: (args: string[], cwd: string, milliseconds: number) => void;
} = { mayPrompt: false };

/** Git before 2.45 may not know the first, and is stopped by having no protocol to fetch with. */
const OFFLINE = { GIT_NO_LAZY_FETCH: "1", GIT_ALLOW_PROTOCOL: "" };
const LOCK_PATIENCE_MS = 4000;
const HELD_LOCK =
  /Unable to create '(.+\.lock)': File exists|could not lock config file (.+?)(?:: File exists|$)|cannot lock references|data is locked/m;
/** What git says when another process changed a ref or a worktree's record under it. */
const LOST_RACE =
  /cannot lock ref .*but expected|shallow file has changed|bad object worktrees\/|failed to read .*commondir|incorrect old value provided/;

/**
 * Runs git in `cwd`, and waits out a lock that another git holds for a moment. A non-zero exit is a result.
 * @throws if git is missing, `cwd` is gone, or the lock stays.
 */
export async function tryGit(cwd: string, args: string[], options: GitOptions = {}): Promise<ProcessResult> {
  const deadline = Date.now() + LOCK_PATIENCE_MS;
  for (let delay = 15;; delay = Math.min(delay * 2, 250)) {
    const result = await start(cwd, args, options);
    if (result.ok) return result;
    if (/reftable.*I\/O error|unable to (write|compact)/.test(result.stderr)) result.stderr += whyWritingFails(cwd);
    const lock = result.stderr.match(HELD_LOCK);
    if (!lock && !LOST_RACE.test(result.stderr)) return result;
    if (options.once || Date.now() > deadline) {
      if (!lock) return result;
      throw new GwError(
        "git-locked",
        `Another git process holds ${lockedFile(cwd, lock)}.`,
        "Wait for it to finish. If no git is running, delete that file, then run the command again.",
      );
    }
    await pause(delay * (0.5 + Math.random()));
  }
}

/** Git does not say why it cannot write a reftable, so this tries a write of its own and gives the system's reason. */
function whyWritingFails(cwd: string): string {
  const probe = `${gitDirOf(cwd) ?? cwd}/reftable/gw-probe-${Deno.pid}`;
  try {
    if (isFolder(dirname(probe))) Deno.writeFileSync(probe, new Uint8Array(16_384));
    return "";
  } catch (error) {
    return `${toGwError(error).message.split(":")[0]}\n`;
  } finally {
    bestEffort(() => Deno.removeSync(probe));
  }
}

/** Git does not name the lock of a reftable, which is the worktree's own or the shared one. */
function lockedFile(cwd: string, [, refLock, config]: RegExpMatchArray): string {
  if (refLock || config) return resolve(cwd, refLock ?? `${config}.lock`);
  const gitDir = gitDirOf(cwd) ?? cwd;
  const [own, shared] = [`${gitDir}/reftable/tables.list.lock`, `${commonDirOf(gitDir)}/reftable/tables.list.lock`];
  return exists(own) ? own : shared;
}

/**
 * Runs git in `cwd` and gives its output without the final newline.
 * @throws as `tryGit` does, and if git fails.
 */
export async function git(cwd: string, args: string[], options: GitOptions = {}): Promise<string> {
  const result = await tryGit(cwd, args, options);
  if (!result.ok) throw gitFailure(args, result);
  return result.stdout.replace(/\n$/, "");
}

/** For commands that answer "no" with exit status 1: gives null then, and throws on a real failure. */
export async function askGit(cwd: string, args: string[], options: GitOptions = {}): Promise<string | null> {
  const result = await tryGit(cwd, args, options);
  if (result.code === 1 && !/^(fatal|error):/m.test(result.stderr)) return null;
  if (!result.ok) throw gitFailure(args, result);
  return result.stdout.replace(/\n$/, "");
}

export function gitFailure(args: string[], result: ProcessResult): GwError {
  const hint = DISK_FULL.test(result.stderr)
    ? "The disk is full. Free some space (`gw trash empty` may help), then run the command again."
    : gitPolicy.offline && /promisor remote|lazy fetching disabled|transport .* not allowed/.test(result.stderr)
    ? "This partial clone lacks files that only its remote has. Leave out `--no-fetch`, or get them with git first."
    : "Fix what git reports, then run the command again. `gw doctor` finds the common faults.";
  return new GwError("git-failed", `git ${args.find((arg) => arg[0] !== "-")} failed: ${gitSays(result)}`, hint);
}

/** Git's complaint, without its advice and progress lines. */
export function gitSays({ stderr, stdout, code }: ProcessResult): string {
  const lines = (stderr.trim() || stdout).split("\n").map((line) => line.trimEnd().split("\r").at(-1) ?? "")
    .filter((line) => line && !/^hint:|\d+% \(\d+\/\d+\)|^Cloning into/.test(line))
    .map((line) => line.replace(/^(fatal|error): /, ""));
  return lines.slice(0, 12).join("\n") || `exit status ${code}`;
}

/** Splits git's output into its lines, or with `"\0"` into its `-z` fields. */
export function fields(output: string, separator = "\n"): string[] {
  return output.split(separator).filter(Boolean);
}

function isOffline([command = ""]: string[], { offline }: GitOptions): boolean {
  return offline ?? (gitPolicy.offline === true && !["fetch", "push", "clone", "ls-remote", "hook"].includes(command));
}

async function start(cwd: string, args: string[], options: GitOptions): Promise<ProcessResult> {
  // gw has chosen this git folder itself. Naming it with GIT_DIR instead would switch off git's check of its owner.
  const inGitDir = bestEffort(() => exists(`${cwd}/HEAD`) && !exists(`${cwd}/.git`));
  const config = Object.entries({
    ...inGitDir && { "safe.bareRepository": "all" },
    ...overriddenSettings(args),
    ...options.config,
  })
    .flatMap(([key, value]) => ["-c", `${key}=${value}`]);
  // LANGUAGE makes git's messages English without changing the locale that the user's git hooks see.
  const env = {
    LANGUAGE: "en",
    GIT_EDITOR: "true",
    GIT_SEQUENCE_EDITOR: "true",
    ...isOffline(args, options) && OFFLINE,
    ...options.env,
  };
  const began = performance.now();
  try {
    return await runProcess("git", [...config, ...args], { ...options, cwd, env });
  } catch (cause) {
    if (!(cause instanceof Deno.errors.NotFound)) throw cause;
    if (!isFolder(cwd)) {
      throw new GwError("not-found", `The folder ${cwd} is gone.`, "`gw doctor` finds what is wrong.", { cause });
    }
    throw new GwError("git-missing", "git is not on the PATH.", "Install git 2.38 or later.", { cause });
  } finally {
    gitPolicy.onCall?.(args, cwd, performance.now() - began);
  }
}

/** A pathspec that means just this path. */
export function literal(path: string): string {
  return `:(literal)${path}`;
}
