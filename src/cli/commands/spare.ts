import { preparedPath } from "../../transaction/changes/add/prepared.ts";
import { discardPrepared, needsTending, tendSpare } from "../../operations/add/spare.ts";
import { findWorkspace } from "../../repository/discover.ts";
import type { Repository } from "../../repository/repository.ts";
import { bestEffort, isOccupied } from "../../sys/files.ts";
import { spawnSelf } from "../../sys/self.ts";
import { declare, type Parent } from "../declare.ts";
import { invocation } from "../invocation.ts";
import { openQuietly } from "../open.ts";
import { sweepInBackground } from "../sweeper.ts";

export function declareSpare(program: Parent): void {
  declare(program, "__spare", {
    hidden: true,
    summary: "Prepare the spare checkout, or free it; gw runs this itself",
    examples: [["gw __spare", "do it now"]],
  }).action(async () => tendSpare(await openQuietly()));
}

/** Prepares the next checkout, if `spareCheckout` asks for that, in a process that outlives this one. */
export function tendSpareInBackground(repo: Repository): void {
  bestEffort(() => needsTending(repo) && spawnSelf(["__spare", "-C", repo.workspace.root], { cwd: "/" }).unref());
}

/** Frees the spare checkout at once if the setting is off by now. */
export async function freeUnwantedSpare(): Promise<void> {
  const workspace = findWorkspace(invocation.cwd);
  if (!workspace || !isOccupied(preparedPath(workspace))) return;
  const repo = await openQuietly({ tolerant: true });
  discardPrepared(repo, repo.settings.spareCheckout);
  sweepInBackground(workspace);
}
