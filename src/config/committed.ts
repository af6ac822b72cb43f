import { gitFailure } from "../git/failure.ts";
import { FETCHED_REFS } from "../git/read/refs.ts";
import { fields, gitPolicy, tryGit } from "../git/run.ts";
import { GwError } from "../sys/errors.ts";
import { bestEffort } from "../sys/files.ts";
import { basename } from "../sys/path.ts";
import { decodeTextFile } from "../sys/text_file.ts";
import { settingsFileIn } from "./locations.ts";
import { parseGwtrc } from "./other_tools.ts";
import { type Layer, type Setting, settingsIn } from "./schema.ts";
import { parseSettings } from "./settings_file.ts";

/**
 * Reads the settings file that `branch` has at `commit`. Gives null if it has none.
 * @throws if it is broken, or git cannot read it.
 */
export async function readCommittedSettings(
  cwd: string,
  branch: string,
  commit: string,
  isPartial: boolean,
): Promise<Layer | null> {
  const file = settingsFileIn(".");
  const args = ["cat-file", "--batch=%(objecttype)", "--follow-symlinks"];
  const result = await tryGit(cwd, args, { input: `${commit}:${file}\n` });
  const source = `${branch}:${file}`;
  const isBlob = result.stdout.startsWith("blob\n");
  // A newer git gives one answer for a file that the commit does not have and one that it may not fetch.
  const listed = !isBlob && isPartial && gitPolicy.offline && await tryGit(cwd, ["ls-tree", commit, "--", file]);
  if (listed && (!listed.ok || listed.stdout.startsWith("100"))) {
    const message = `This partial clone cannot read ${source} offline, so every branch counts as protected for now.`;
    // The real protections may be in it.
    return { source, values: { protectedBranches: ["*"] }, warnings: [{ message, hint: "`gw config` fetches it." }] };
  }
  if (!result.ok) throw gitFailure(args, result);
  if (!isBlob) return null;
  try {
    return parseSettings(decodeTextFile(result.stdoutBytes.subarray("blob\n".length, -1), source).text, source);
  } catch (error) {
    if (!(error instanceof GwError)) throw error;
    throw new GwError(error.code, error.message, `Check out '${branch}' with git, and correct the file there.`);
  }
}

/** How far back each search goes, beyond the commits that refs and reflogs name. */
const MOST_COMMITS = 10_000;
/** Not the stash or other tools' refs: their snapshots hold files that the user never committed. */
const SHARED_REFS = [
  ...["--branches", "--remotes", "--tags", "HEAD", "ORIG_HEAD", "FETCH_HEAD"],
  ...[FETCHED_REFS, "refs/pull", "refs/merge-requests", "refs/changes"].map((prefix) => `--glob=${prefix}`),
];

/** What commits have had at one path. */
export interface Versions {
  settings: Setting[];
  /** The text of each version that cannot be read as settings. */
  broken: string[];
  /** Whether one had a symlink there that leads out of the commit. */
  hasLink: boolean;
}

/** Reads `path` below `folder` from every commit, or with `onlyHead` from that one, in the format of `file`. */
export async function readCommittedVersions(
  folder: string,
  path: string,
  file: string,
  onlyHead: boolean,
): Promise<Versions> {
  // A partial clone must not fetch: what it lacks was never checked out. Git may stop there, so reflogs come first.
  const env = { GIT_LFS_SKIP_SMUDGE: "1" };
  const ask = (args: string[], lines?: string[]) =>
    tryGit(folder, args, { env, offline: true, input: lines && `${lines.join("\n")}\n` });
  const walks = [
    ["--walk-reflogs", "HEAD", "--branches", "--remotes"],
    ["--no-walk", ...SHARED_REFS],
    [`--max-count=${MOST_COMMITS}`, ...SHARED_REFS],
  ];
  const commits = onlyHead ? ["HEAD"] : (await Promise.all(
    walks.map((walk) => ask(["rev-list", "--ignore-missing", ...walk, "--"])),
  )).flatMap(({ stdout }) => fields(stdout));
  if (!commits.length) return { settings: [], broken: [], hasLink: false };
  const { stdout } = await ask(
    ["cat-file", "--batch-check", "--follow-symlinks"],
    [...new Set(commits)].map((commit) => `${commit}:./${path}`),
  );
  const parse = basename(file) === ".gwtrc" ? parseGwtrc : parseSettings;
  const versions: Versions = { settings: [], broken: [], hasLink: /^(symlink|dangling) \d/m.test(stdout) };
  for (const blob of new Set(stdout.match(/^\w+(?= blob )/gm))) {
    // What a checkout wrote may not be the blob, as under git-crypt.
    const checkedOut = await ask(["cat-file", "--filters", `--path=${path}`, blob]);
    const { stdoutBytes } = checkedOut.ok ? checkedOut : await ask(["cat-file", "blob", blob]);
    const layer = bestEffort(() => parse(decodeTextFile(stdoutBytes, file).text, file));
    if (layer) versions.settings.push(...settingsIn(layer.values));
    else versions.broken.push(new TextDecoder().decode(stdoutBytes));
  }
  return versions;
}
