import { branchNameFault } from "../git/branch_name.ts";
import type { GitConfig } from "../git/read/config.ts";
import { GwError } from "../sys/errors.ts";

/** Gives `name` back. @throws if git cannot hold a branch or tag of that name. */
export function checkName(kind: "branch" | "tag", name: string): string {
  const reason = branchNameFault(name);
  if (!reason) return name;
  throw new GwError("invalid-name", `'${name}' cannot be the name of a ${kind}: ${reason}.`, "Choose another name.");
}

/** @throws if a reader or the disk would take the new `name` for one of `taken`. */
export function refuseLookalike(config: GitConfig, kind: "branch" | "tag", name: string, taken: string[]): void {
  const alike = taken.find((other) => other !== name && other.normalize() === name.normalize());
  if (alike) {
    const message = `'${name}' differs from its ${kind} '${alike}' only in how an accent is encoded.`;
    throw new GwError("invalid-name", message, `Paste the name from \`git ${kind}\`.`);
  }
  const otherCase = config.isTrue("core.ignoreCase") &&
    taken.find((other) => other.toLowerCase() === name.toLowerCase());
  if (!otherCase) return;
  const message = `'${name}' clashes with its ${kind} '${otherCase}': this file system cannot tell the two apart.`;
  throw new GwError("invalid-name", message, "Choose another name.");
}
