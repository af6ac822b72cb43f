import { branchNameFault } from "../git/branch_name.ts";
import { GwError } from "../sys/errors.ts";

/** Gives `name` back. @throws if git cannot hold a branch or tag of that name. */
export function checkName(kind: "branch" | "tag", name: string): string {
  const reason = branchNameFault(name);
  if (!reason) return name;
  throw new GwError("invalid-name", `'${name}' cannot be the name of a ${kind}: ${reason}.`, "Choose another name.");
}
