// What a user does between gw's commands. Git may refuse any of it, and the user may destroy what is theirs.
import { deleteTree } from "../../src/sys/files.ts";
import type { Tree } from "../support/mod.ts";
import type { World } from "./world.ts";

type UserStep = (tree: Tree, world: World) => Promise<unknown>;

const write = (tree: Tree, world: World, file: string) => tree.write(file, `${world.unique("content")}\n`);

async function commit(tree: Tree, world: World) {
  await write(tree, world, world.chance(0.4) ? "shared.txt" : world.unique("src/file"));
  await tree.tryGit("add", "-A");
  await tree.tryGit("commit", "-qm", world.unique("Commit"));
}

/** Gives main a change that conflicts with the worktree's, so that `command` stops half-way. */
async function conflict(tree: Tree, world: World, ...command: string[]) {
  await world.repo.commit("shared.txt", `${world.unique("content")}\n`);
  await write(tree, world, "shared.txt");
  await tree.tryGit("commit", "-qam", world.unique("Commit"));
  await commit(tree, world);
  await write(tree, world, "README.md");
  await tree.tryGit(...command, "main");
}

/** Each with its weight. */
export const USER_STEPS: Record<string, [number, UserStep]> = {
  "write an untracked file": [3, (tree, world) => write(tree, world, world.unique("notes"))],
  "write an ignored file": [3, (tree, world) => write(tree, world, `${world.unique("secrets/local")}.env`)],
  "write a rebuildable file": [2, (tree, world) => write(tree, world, "node_modules/left-pad/index.js")],
  "edit": [2, (tree, world) => write(tree, world, "README.md")],
  "edit a skip-worktree file": [1, async (tree, world) => {
    await tree.tryGit("update-index", "--skip-worktree", "local.conf");
    await write(tree, world, "local.conf");
  }],
  "stage, then edit on": [3, async (tree, world) => {
    await write(tree, world, "staged.txt");
    await tree.tryGit("add", "staged.txt");
    await write(tree, world, "staged.txt");
  }],
  "commit": [7, commit],
  "commit on a detached HEAD": [2, async (tree, world) => {
    await tree.tryGit("switch", "-q", "--detach");
    await commit(tree, world);
  }],
  "begin a merge": [1, (tree, world) => conflict(tree, world, "merge")],
  "begin a rebase": [2, async (tree, world) => {
    if (await tree.branch()) await conflict(tree, world, "rebase", "--autostash");
  }],
  "push": [4, (tree) => tree.tryGit("push", "-qfu", "origin", "HEAD")],
  "squash into main": [2, async (tree, { repo }) => {
    const merged = await repo.tryGit("merge", "-q", "--squash", await tree.head());
    await repo.tryGit(...merged.code ? ["reset", "-q", "--hard"] : ["commit", "-qm", "Squash"]);
    await repo.git("push", "-q", "origin", "main");
  }],
  "delete a remote branch": [1, async (tree) => tree.tryGit("push", "-q", "origin", "--delete", await tree.branch())],
  "delete a spare branch": [2, async (_, world) => {
    const name = world.name();
    if (!world.now.checkouts.some(({ branch }) => branch === name)) await world.repo.tryGit("branch", "-D", name);
  }],
  "delete the folder": [1, (tree) => Promise.resolve(deleteTree(tree.path))],
};
