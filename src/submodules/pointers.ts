import { resolveCommit } from "../git/read/refs.ts";
import { fields, git, literal } from "../git/run.ts";

/** The commits that `revision` of the umbrella records for the submodules `names`. Empty if it does not exist. */
export async function readPointers(top: string, revision: string, names: string[]): Promise<Map<string, string>> {
  if (!names.length || !await resolveCommit(top, revision)) return new Map();
  const listing = await git(top, ["ls-tree", "-z", revision, "--", ...names.map(literal)]);
  return new Map(
    fields(listing, "\0").flatMap((entry) => {
      const [, commit, name] = entry.match(/^160000 commit (\w+)\t(.*)$/s) ?? [];
      return commit && name ? [[name, commit]] : [];
    }),
  );
}
