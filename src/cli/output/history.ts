import { isWorktreeTop } from "../../git/storage/git_dir.ts";
import { shortId, shortRef } from "../../git/read/refs.ts";
import type { Change } from "../../transaction/changes/kinds.ts";
import type { OperationRecord } from "../../transaction/log/record.ts";
import { basename } from "../../sys/path.ts";
import { listSome } from "../../sys/words.ts";
import { withTilde } from "../../ui/format.ts";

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

/** What reversing these changes comes to, in that order. Several moves of one checkout are told as one. */
export function describeReversals(changes: Change[], nameOf: (path: string) => string): string[] {
  const lines = changes.flatMap((change) => {
    const name = `'${"name" in change ? change.name : nameOf(change.path)}'`;
    switch (change.kind) {
      case "checkout": {
        const moves = changes.filter((other) => other.kind === "checkout").filter(({ path }) => path === change.path);
        const [from, to] = [moves[0]?.after, moves.at(-1)?.before ?? change.before];
        const at = to.head ? shortId(to.head) : "no commit";
        if (from && from.branch !== to.branch) {
          return `${name} switches to ${to.branch === null ? at : `'${to.branch}'`}`;
        }
        if (from?.head !== to.head) return `${name} goes to ${at}`;
        return from.edits?.stash === to.edits?.stash ? [] : `${name} gets its uncommitted changes as they were`;
      }
      case "ref": {
        const ref = `the ${change.ref.startsWith("refs/tags/") ? "tag" : "branch"} '${shortRef(change.ref)}'`;
        const where = isWorktreeTop(change.path) && changes.some(({ kind, path }) =>
            kind === "ref" && path !== change.path
          )
          ? ` in ${name}`
          : "";
        if (!change.before) return `${ref}${where} is deleted`;
        return `${ref}${where} ${change.after ? "goes to" : "comes back at"} ${shortId(change.before)}`;
      }
      case "add":
      case "restore":
        return `${name} goes to the trash`;
      case "remove":
        return `${name} comes back from the trash`;
      case "move":
        return `${name} becomes '${change.from.name}' again, at ${withTilde(change.from.path)}`;
      case "files":
        if (changes.some(({ kind, path }) => kind === "checkout" && path === change.path)) return [];
        return `${name} gets ${listSome([...new Set([...change.written, ...change.replaced])])} as before`;
      case "text":
        return `${basename(change.path)} is as before`;
      case "config":
        return [];
    }
  });
  return [...new Set(lines)];
}
