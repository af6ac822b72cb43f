import { GwError } from "../../sys/errors.ts";
import type { ProcessResult } from "../../sys/process.ts";
import { cmd } from "../../sys/words.ts";
import { failureCause, firstComplaint, type GitResult } from "../failure.ts";
import { type GitOptions, gitPolicy, tryGit } from "../run.ts";

export interface NetworkOptions extends GitOptions {
  /** One of several at once: it shows no progress and fails rather than ask for a password. */
  background?: boolean;
}

/** Runs `clone`, `fetch`, `push` or `ls-remote`, with progress and password prompts where they are allowed. */
export function networkGit(cwd: string, args: string[], options: NetworkOptions = {}): Promise<GitResult> {
  const [command = "", ...rest] = args;
  const onStderr = options.background || command === "ls-remote" ? undefined : gitPolicy.onProgress;
  const noPrompts: Record<string, string> = gitPolicy.mayPrompt && !options.background ? {} : {
    GIT_TERMINAL_PROMPT: "0",
    SSH_ASKPASS_REQUIRE: "force",
    SSH_ASKPASS: (!options.background && Deno.env.get("SSH_ASKPASS")) || "false",
  };
  return tryGit(cwd, [command, ...(onStderr ? ["--progress"] : []), ...rest], {
    ...options,
    onStderr,
    env: { ...noPrompts, ...options.env },
  });
}

/** Whether the call failed for want of a password, a passphrase, an accepted key or a known host. */
export function needsCredentials(result: GitResult): boolean {
  return ["needs-credentials", "key-refused"].includes(failureCause(result));
}

/**
 * The error for a remote that did not answer. `otherwise` is a sentence that offers a way round, and `path` is the
 * repository, if it is not the one that the user stands in.
 */
export function unreachable(remote: string, result: ProcessResult, otherwise = "", path?: string): GwError {
  const check = path ? cmd`git -C ${path} ls-remote ${remote}` : cmd`git ls-remote ${remote}`;
  const hint = `Check your network, your credentials and the address with ${check}.`;
  return new GwError(
    "unreachable",
    `Cannot reach '${remote}': ${firstComplaint(result)}`,
    `${hint} ${otherwise}`.trim(),
  );
}
