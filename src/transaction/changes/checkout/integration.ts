import { GwError } from "../../../sys/errors.ts";
import type { NamedCheckout } from "./hold.ts";

/** How a checkout is to move. */
export interface Integration {
  action: "fast-forward" | "merge" | "rebase" | "switch";
  /** What is brought in, or gone to. */
  commit: string;
  /** The commit that `commit` was made from, if gw has made it. */
  source?: string;
  /** For a switch: the branch, which is at `commit`. Null detaches. */
  branch?: string | null;
  /** The message of a merge commit. */
  message?: string;
  /** For a rebase: only the commits after this one are replayed. */
  after?: string;
  /** For a rebase: merge commits are made again, and not left out. */
  keepMerges?: boolean;
  /** Sets uncommitted changes aside, and puts them back. */
  stash?: boolean;
  /** What a conflict leaves: the merge or rebase under way for the user to finish, or the checkout as it was. */
  onConflict?: "stay" | "abort";
}

export interface Integrated {
  /** Where the branch has gone. Null if it has not, because of a conflict. */
  result: string | null;
  /** The files in conflict. With a `result`, it is the uncommitted changes that conflict. */
  conflicts: string[];
}

/** The error for a conflict that was left to the user. `label` names what was brought in. */
export function conflictError(
  { name, path }: NamedCheckout,
  { action, stash }: Integration,
  label: string,
  { result, conflicts }: Integrated,
): GwError {
  const listed = conflicts.slice(0, 30).join("\n") +
    (conflicts.length > 30 ? `\nand ${conflicts.length - 30} more` : "");
  if (result) {
    const message = `'${name}' is updated, but your uncommitted changes conflict with ${label} in:\n${listed}`;
    const hint =
      `Resolve them in ${path}. Your changes are also kept in the stash: \`git stash drop\` once you are done.`;
    return new GwError("conflict", message, `${hint} Or go back with \`gw undo --last\`.`);
  }
  const hint = `Resolve and \`git add\` them, then run \`git ${action} --continue\` in ${path}; ` +
    `or go back with \`git ${action} --abort\` there, or \`gw undo --last\`.`;
  const setAside = stash
    ? " Your uncommitted changes come back then, unstaged; a staged version that differed is in `git stash list`."
    : "";
  return new GwError("conflict", `'${name}' conflicts with ${label} in:\n${listed}`, hint + setAside);
}
