// Branches and tags that gw makes in the repositories of an umbrella.

import { readGitConfig } from "../../git/read/config.ts";
import { resolveCommit } from "../../git/read/refs.ts";
import { switchToNewBranch } from "../../git/write/submodule_checkout.ts";
import { type NewTag, tagArguments } from "../../git/write/tag_arguments.ts";
import { upstreamOf } from "../../submodules/upstream.ts";
import type { Transaction } from "../changes/change.ts";
import { createTag } from "../changes/ref.ts";
import { followUpstream } from "../unrecorded.ts";

export type { NewTag };

/** Puts a submodule that has just been filled on `branch`, unless that exists. An undo removes the whole submodule. */
export async function startSubmoduleBranch(transaction: Transaction, path: string, branch: string): Promise<void> {
  if (await resolveCommit(path, `refs/heads/${branch}`)) return;
  await switchToNewBranch(path, branch);
  const upstream = upstreamOf(await readGitConfig(path), branch);
  if (upstream) await followUpstream(transaction, path, branch, upstream);
}

/** Tags `commit` in the repository at `path`, as a recorded change. */
export function tagCommit(transaction: Transaction, path: string, tag: NewTag, commit: string): Promise<void> {
  return createTag(transaction, path, tag.name, tagArguments(tag, commit));
}
