import type { OperationRecord } from "../../transaction/log/record.ts";

/** An operation as `--json` gives it. */
export interface OperationSummary
  extends Pick<OperationRecord, "id" | "command" | "commandLine" | "time" | "reverses"> {
  /** The names of the worktrees that it changed, sent the shell to, or ran in. */
  worktrees: string[];
}

export function summarize(
  { id, command, commandLine, time, reverses, concerns, name }: OperationRecord,
): OperationSummary {
  const worktrees = [...new Set([...concerns.map((one) => one.name), ...name === null ? [] : [name]])];
  return { id, command, commandLine, time, reverses, worktrees };
}
