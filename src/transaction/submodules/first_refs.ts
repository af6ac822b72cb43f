import { FETCHED_REFS, LIST_REFS, parseRefs, type Refs } from "../../git/read/refs.ts";
import { git, tryGit } from "../../git/run.ts";
import { inGitDir } from "../../submodules/copies.ts";

// The refs that a submodule's new copy starts with. Each tag gets a twin here, which shows that it was not made in
// this copy and so does not go with it.
const KNOWN_TAGS = `${FETCHED_REFS}/tags`;

/** What a new copy takes over from the git folder `source`: no local branch, and no stash. */
export async function readSharedRefs(source: string): Promise<Refs> {
  const refs = parseRefs(await git("/", inGitDir(source, [...LIST_REFS, "refs/remotes", "refs/tags", FETCHED_REFS])));
  return new Map([...refs].flatMap(([name, ref]) => [[name, ref], [name.replace(/^refs\/tags/, KNOWN_TAGS), ref]]));
}

/** A clone does without the twins if they cannot be made: its tags may then count as unsaved work. */
export async function markClonedTags(path: string): Promise<void> {
  const format = `--format=update ${KNOWN_TAGS}/%(refname:lstrip=2) %(objectname)`;
  const input = await git(path, ["for-each-ref", format, "refs/tags"]);
  if (!input) return;
  await tryGit(path, ["update-ref", "--stdin"], { input: `${input}\n` });
  await tryGit(path, ["pack-refs", "--all"]);
}
