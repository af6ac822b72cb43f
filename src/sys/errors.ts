/** Why something was refused or failed. Scripts read it as `error.code`, so a code never changes its meaning. */
export type ErrorCode =
  | "usage"
  | "interrupted"
  | "declined"
  | "needs-answer"
  | "git-missing"
  | "git-too-old"
  | "git-failed"
  | "git-locked"
  | "not-a-repository"
  | "not-found"
  | "ambiguous"
  | "invalid-name"
  | "already-exists"
  | "unreachable"
  | "diverged"
  | "conflict"
  | "unsaved-work"
  | "protected"
  | "wrong-state"
  | "invalid-config"
  | "untrusted"
  | "hook-failed"
  | "damaged"
  | "file-system"
  | "partly-failed"
  | "internal";

/** An error that a user can act on: `message` says what happened and why, `hint` what mends it. */
export class GwError extends Error {
  override readonly name: string = "GwError";
  /** What was done before the failure, when only part of a command failed. */
  readonly results?: unknown;

  constructor(
    readonly code: ErrorCode,
    message: string,
    readonly hint: string,
    details: { cause?: unknown; results?: unknown } = {},
  ) {
    super(message, { cause: details.cause });
    this.results = details.results;
  }
}

/** An error as plain data, the way results and `--json` carry it. */
export interface Failure {
  code: ErrorCode;
  message: string;
  hint: string;
}

export const DISK_FULL_HINT =
  "The disk is full. Free some space (`gw trash empty` may help), then run the command again.";

const FILE_SYSTEM_HINTS: Record<string, string> = {
  ENOSPC: DISK_FULL_HINT,
  EDQUOT: "Your disk quota is used up. Free some space, then run the command again.",
  EACCES: "Check that you may read and write there, then run the command again.",
  EPERM: "Check that you may read and write there, then run the command again.",
  EROFS: "The file system is read-only. Mount it writable, then run the command again.",
  ENAMETOOLONG: "Choose a shorter name.",
};

/** The system's name for a failure, such as `ENOENT`. */
export function errnoOf(error: unknown): string | null {
  return error instanceof Error && "code" in error && typeof error.code === "string" ? error.code : null;
}

/**
 * Whether this failure, or one that led to it, was for lack of space: by its errno, or by the reason found for git's.
 */
export function isDiskFull(error: unknown): boolean {
  if (!(error instanceof Error)) return false;
  const errno = errnoOf(error);
  return errno === "ENOSPC" || errno === "EDQUOT" || ("reason" in error && error.reason === "disk-full") ||
    isDiskFull(error.cause);
}

/** Turns anything thrown into an error that is fit to show. */
export function toGwError(error: unknown): GwError {
  if (error instanceof GwError) return error;
  const message = error instanceof Error ? error.message : String(error);
  if (/\(os error \d+\)/.test(message)) {
    const hint = FILE_SYSTEM_HINTS[errnoOf(error) ?? ""] ?? "Check that path, then run the command again.";
    return new GwError("file-system", message.replace(/ \(os error \d+\)/, ""), hint, { cause: error });
  }
  const hint = "This is a fault in gw. Run the command with `--verbose` and report the output.";
  return new GwError("internal", message, hint, { cause: error });
}

/** For loops in which one failure must not stop the rest. Ctrl-C does stop them, so it is thrown on. */
export function toFailure(error: unknown): Failure {
  const { code, message, hint } = toGwError(error);
  if (code === "interrupted") throw error;
  return { code, message, hint };
}
