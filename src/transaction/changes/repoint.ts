import * as v from "valibot";
import { readGitConfig } from "../../git/read/config.ts";
import { setConfigInFile } from "../../git/write/config.ts";
import { type Dependent, leadsAnywhere, planRedirections, type Redirection } from "../../status/dependents.ts";
import { reportRedirections } from "../../status/describe.ts";
import { toFailure } from "../../sys/errors.ts";
import { bestEffort, exists } from "../../sys/files.ts";
import { dirname, isAbsolute, relative } from "../../sys/path.ts";
import { replaceFile } from "../../sys/write_atomic.ts";
import { AS_BEFORE, asLeft, type Kind, type Transaction } from "./change.ts";

/** What is written, and the absolute path that this means. */
const SIDE = v.object({ text: v.string(), target: v.string() });

/** The symlink at `path`, or a `key` in that config file, is made to lead to another place. */
export const REPOINT = v.object({
  kind: v.literal("repoint"),
  path: v.string(),
  key: v.optional(v.string()),
  before: SIDE,
  after: SIDE,
});

type RepointChange = v.InferOutput<typeof REPOINT>;

/**
 * Mends what points into a worktree that is about to be removed, or has moved `to` another place. What cannot be
 * mended is a warning.
 */
export async function redirectDependents(
  transaction: Transaction,
  { name, path }: { name: string; path: string },
  to?: string,
): Promise<void> {
  const done: Redirection[] = [];
  for (const { dependent, to: target } of planRedirections(transaction.repo, path, to)) {
    const isMended = target !== null && await repoint(transaction, dependent, target).catch((error) => {
      transaction.repo.reporter.warn(toFailure(error).message);
    });
    done.push({ dependent, to: isMended ? target : null });
  }
  reportRedirections(transaction.repo.reporter, name, done, "done");
}

/** False if its file does not hold the text, as for a setting that comes from the user's own git config. */
export async function repoint(transaction: Transaction, dependent: Dependent, target: string): Promise<boolean> {
  const { file: path, key, text } = dependent;
  if (text === undefined || await readTarget(path, key) !== text) return false;
  const after = { text: isAbsolute(text) || text[0] === "~" ? target : relative(dirname(path), target), target };
  await writeTarget(transaction, { kind: "repoint", path, key, before: { text, target: dependent.target }, after });
  return true;
}

async function readTarget(path: string, key: string | undefined): Promise<string | null> {
  if (key === undefined) return bestEffort(() => Deno.readLinkSync(path));
  return exists(path) ? (await readGitConfig("/", path)).get(key) : null;
}

function writeTarget(transaction: Transaction, change: RepointChange): Promise<void> {
  const { path, key, after: { text } } = change;
  return transaction.change(
    change,
    key === undefined ? [] : ["gitConfig"],
    () =>
      key === undefined
        ? replaceFile(path, (draft) => Deno.symlinkSync(text, draft))
        : setConfigInFile(path, key, text),
  );
}

/** A link or a value that has been changed again since stays so. So does one whose old target has not come back. */
export const repointKind: Kind<RepointChange> = {
  async compare(change, { transaction }) {
    const { path, key, before, after } = change;
    if (await readTarget(path, key) !== after.text || !leadsAnywhere(before.target)) return AS_BEFORE;
    return asLeft(() => writeTarget(transaction, { ...change, before: after, after: before }));
  },

  describe: ({ path, key, before }, { showPath }) =>
    // There may be hundreds of packages, which one line stands for.
    path.includes("/node_modules/")
      ? "the installed packages lead where they did"
      : `${key ?? showPath(path)} leads to ${showPath(before.target)}`,
};
