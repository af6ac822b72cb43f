import type { Sandbox, Tree } from "../../support/mod.ts";
import { FILES } from "../safety/support.ts";

/** Leaves an edit that is only in the index, one on top of it, an untracked file and an ignored one. */
export async function leaveEdits(tree: Tree) {
  await (await tree.write("README.md", "only in the index\n")).git("add", "README.md");
  await tree.write("README.md", "edited on\n");
  await tree.write("notes/todo.txt");
  return await tree.write(".env", "SECRET=1\n", 0o600);
}

/** A worktree with two commits of its own. The remote's main has moved on since, and has been fetched. */
export async function feature(sandbox: Sandbox) {
  const repo = await sandbox.clone({ name: "live/app", files: FILES });
  const feat = await (await (await repo.add("feat", "--no-fetch")).commit("one.txt")).commit("two.txt");
  await repo.upstreamCommit("local.conf", "port=2\n");
  await repo.git("fetch", "-q");
  return { repo, feat, cwd: feat };
}

export async function editedFeature(sandbox: Sandbox) {
  const scene = await feature(sandbox);
  await leaveEdits(scene.feat);
  return scene;
}

/** As `feature`, and main has a commit and an edit of its own. */
export async function readyToMerge(sandbox: Sandbox) {
  const scene = await feature(sandbox);
  await scene.repo.git("merge", "-q", "origin/main");
  await (await scene.repo.commit("local.txt")).write("README.md", "edited in the target\n");
  await scene.feat.write(".env", "SECRET=1\n");
  return scene;
}
