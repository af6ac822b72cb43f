import type { Workspace } from "../../git/workspace.ts";
import { findWorkspace } from "../../repository/discover.ts";
import { readWorktreesLazily, type Worktree } from "../../repository/worktrees.ts";
import type { Candidate, Source } from "./offer.ts";

/** What `source` holds for the repository around `cwd`. Never touches the network. */
export async function liveCandidates(source: Source, cwd: string, typed: string): Promise<Candidate[]> {
  if (source === "files" || source === "folders") return [];
  if (source === "shells") return (await import("../../shell/shells.ts")).SHELLS.map((word) => ({ word }));
  if (source === "settings") return (await import("../../config/schema.ts")).SETTING_KEYS.map((word) => ({ word }));
  const workspace = findWorkspace(cwd);
  if (!workspace) return [];
  switch (source) {
    case "worktrees":
      return (await readWorktreesLazily(workspace)).map((worktree) => label(worktree, typed));
    case "removable-worktrees": {
      const repo = await (await import("../../repository/repository.ts")).openRepository(cwd);
      const { protectionOf } = await import("../../repository/protection.ts");
      return repo.worktrees.filter((worktree) => !protectionOf(repo, worktree)).map((worktree) =>
        label(worktree, typed)
      );
    }
    case "locked-worktrees":
    case "unlocked-worktrees":
      return (await readWorktreesLazily(workspace))
        .filter(({ main, lockReason }) => !main && (lockReason !== null) === (source === "locked-worktrees"))
        .map((worktree) => label(worktree, typed));
    case "history":
    case "hooks":
    case "setting-values":
      return [];
    case "branches":
      return await branches(workspace);
    case "branches-without-worktree": {
      const taken = new Set((await readWorktreesLazily(workspace)).map(({ branch }) => branch));
      return (await branches(workspace)).filter(({ word }) => !taken.has(word));
    }
    case "refs":
      return (await pullRequestRefNames(workspace, "heads", "remotes", "tags")).map(([kind, word]) => ({
        word,
        description: { heads: "branch", remotes: "remote branch", tags: "tag" }[kind],
      }));
    case "remotes": {
      const { fields, git } = await import("../../git/run.ts");
      return fields(await git(workspace.root, ["remote"])).map((word) => ({ word }));
    }
    case "sub-repositories":
      return await subRepositories(cwd);
    case "trash": {
      const { entries } = (await import("../../history/trash/entries.ts")).readTrash(workspace);
      return entries.map(({ name, removedAt }) => ({
        word: name,
        description: `removed on ${removedAt.slice(0, 10)}`,
      }));
    }
  }
}

/** A worktree goes by its branch, unless only its folder's name fits what was typed. */
function label({ name, branch }: Worktree, typed: string): Candidate {
  const word = branch !== null && (branch.startsWith(typed) || !name.startsWith(typed)) ? branch : name;
  return { word, description: word === name ? "worktree" : `worktree ${name}` };
}

/** `gw add --repos` takes the submodules where there is no wok.toml. */
async function subRepositories(cwd: string): Promise<Candidate[]> {
  const superproject = await (await import("../../repos/umbrella.ts")).findSuperproject({ cwd });
  const wokfile = (await import("../../submodules/wokfile/read.ts")).readWokfile(superproject.wokfilePath);
  return wokfile?.entries.map(({ path, head }) => ({ word: path, description: `repository on ${head}` })) ??
    superproject.submodules.map(({ path }) => ({ word: path, description: "submodule" }));
}

/** Local branches, and those of the remotes by the name that they would have here. */
async function branches(workspace: Workspace): Promise<Candidate[]> {
  return (await pullRequestRefNames(workspace, "heads", "remotes")).map(([kind, name]) => {
    const [remote, ...branch] = name.split("/");
    return kind === "heads"
      ? { word: name, description: "branch" }
      : { word: branch.join("/"), description: `branch on ${remote}` };
  });
}

async function pullRequestRefNames({ root }: Workspace, ...kinds: string[]): Promise<[kind: string, name: string][]> {
  const { fields, git } = await import("../../git/run.ts");
  const format = "--format=%(if)%(symref)%(then)%(else)%(refname)%(end)";
  return fields(await git(root, ["for-each-ref", format, ...kinds.map((kind) => `refs/${kind}`)])).map((ref) => {
    const [, kind = "", ...name] = ref.split("/");
    return [kind, name.join("/")];
  });
}
