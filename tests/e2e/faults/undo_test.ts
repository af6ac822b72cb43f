import type { Sandbox } from "../../support/mod.ts";
import { survivesFaults } from "./harness.ts";
import { editedFeature, readyToMerge } from "./scenes.ts";

/** The scene after these commands, and a garbage collection. */
function after(prepare: typeof editedFeature, ...lines: string[]) {
  return async (sandbox: Sandbox) => {
    const { repo, feat } = await prepare(sandbox);
    const cwd = () => feat.exists() ? feat : repo;
    for (const line of lines) await cwd().ok(...line.split(" "));
    await repo.collectGarbage();
    return { repo, cwd: cwd() };
  };
}

survivesFaults("undo", after(editedFeature, "remove --force --delete-branch"));
survivesFaults("undo --last", after(editedFeature, "update --rebase --force"), "of an update");
survivesFaults("undo --last", after(readyToMerge, "merge"), "of a merge");
survivesFaults("redo", after(readyToMerge, "merge --squash", "undo --last"));
