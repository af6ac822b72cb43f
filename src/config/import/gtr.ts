import { listConfigEntries } from "../../git/read/listings.ts";
import { faultAt, placeAtLine } from "../../sys/text_place.ts";
import { likelyCause } from "../../sys/typing_slips.ts";
import { cmd } from "../../sys/words.ts";
import { fromBash, type ImportedKey, type Project, type Translation } from "./translation.ts";

const KEYS: Record<string, ImportedKey> = {
  "copy.include": "autoCopyFiles",
  "copy.includeDirs": "autoCopyFiles",
  "copy.exclude": "copyExclude",
  "copy.excludeDirs": "copyExclude",
  "hooks.postCreate": "hooks.checkout.post",
  "hooks.preRemove": "hooks.remove.pre",
  "hooks.postRemove": "hooks.remove.post",
};

const REASONS: Record<string, (value: string) => string> = {
  "hooks.postCd": () => "it runs inside your shell, and gw's hooks do not",
  "defaults.branch": (value) => `it is no hook or copy rule; ${cmd`gw config set defaultBranch ${value}`} sets it`,
  "defaults.remote": (value) => `it is no hook or copy rule; ${cmd`gw config set remote ${value}`} sets it`,
  "worktrees.dir": (value) =>
    `it is no hook or copy rule; ${cmd`gw config set worktreePath ${`${value}/{name}`}`} sets it`,
};

/** git-worktree-runner's `.gtrconfig`, which has the syntax of git's config. */
export async function translateGtr(text: string, path: string, project: Project): Promise<Translation> {
  const listed = await listConfigEntries(project.folder, text);
  if ("badLine" in listed) {
    const place = placeAtLine(path, text, listed.badLine);
    throw faultAt(place, likelyCause(place.text) ?? "git cannot read it as [section] or as key = value");
  }
  const result: Translation = { taken: [], skipped: [], notes: [] };
  const variables = { REPO_ROOT: project.home, WORKTREE_PATH: "{path}", BRANCH: "{branch}" };
  for (const [written, value] of listed.entries) {
    // People also write the names that the keys have in git's own config.
    const name = written.replace(/^gtr\./, "").replace(/^hook\./, "hooks.");
    const from = [...Object.keys(KEYS), ...Object.keys(REASONS)].find((one) => one.toLowerCase() === name) ?? written;
    const key = KEYS[from];
    const hook = key?.startsWith("hooks.") ? fromBash(value, variables, project) : null;
    if (!key) result.skipped.push({ from, value, reason: REASONS[from]?.(value) ?? "gw has no such setting" });
    else if (hook && "reason" in hook) result.skipped.push({ from, value, reason: hook.reason });
    // In an exclusion, git-worktree-runner's `*` also matches slashes.
    else if (value) {
      result.taken.push({
        from,
        key,
        value: hook?.command ?? (key === "copyExclude" ? value.replace(/^\*\//, "**/") : value),
      });
    }
  }
  return result;
}
