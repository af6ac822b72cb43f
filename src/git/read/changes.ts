import { gitFailure } from "../failure.ts";
import { type GitOptions, tryGit } from "../run.ts";
import { UNFLUSHED } from "./commits.ts";

/** What a commit did: each path with its `<mode> <object>` before and after. */
export type Changes = Map<string, { before: string; after: string }>;

const DIFF_EACH = ["diff-tree", "--stdin", "--always", "--root", "-r", "--no-renames", "--ignore-submodules=none"];
const MAX_PATHS = 500;

/**
 * Runs `git diff-tree` once for all `subjects`. After a pair `<commit> <base>`, git takes that base for the commit's
 * parent, so a subject that is a commit alone must come before any pair that starts with the same commit.
 */
async function diffEach(
  cwd: string,
  subjects: string[],
  format: string[],
  paths: string[],
  options: GitOptions = {},
): Promise<string> {
  if (!subjects.length) return "";
  // Matching many paths costs more than it saves, and a name that is not UTF-8 cannot be given back to git.
  const limit = paths.length > MAX_PATHS || paths.some((path) => path.includes("\uFFFD")) ? [] : paths;
  const result = await tryGit(cwd, [...DIFF_EACH, ...format, "--", ...limit], {
    ...options,
    input: subjects.map((line) => `${line}\n`).join(""),
    env: { ...options.env, ...UNFLUSHED, GIT_LITERAL_PATHSPECS: "1" },
    offline: true,
  });
  if (!result.ok) throw gitFailure(DIFF_EACH, result);
  const text = result.stdout.includes("\uFFFD") ? keepApart(result.stdoutBytes) : result.stdout;
  return text.replace(/\n$/, "");
}

/**
 * Decoding turns every byte that is not UTF-8 into the same character, so two different names or lines could compare
 * equal. This appends the raw bytes, as digits, to each name or line that has such a byte.
 */
function keepApart(bytes: Uint8Array): string {
  const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
  let [text, start] = ["", 0];
  for (let end = 0; end <= bytes.length; end++) {
    if (end < bytes.length && bytes[end] !== 0 && bytes[end] !== 0x0a) continue;
    const piece = bytes.subarray(start, end);
    const decoded = decoder.decode(piece);
    text += decoded + (decoded.includes("\uFFFD") ? piece.join() : "") + decoder.decode(bytes.subarray(end, end + 1));
    start = end + 1;
  }
  return text;
}

/**
 * The changes of each subject, in one call. A subject is a commit, or `<commit> <base>`; a merge has none.
 * With `paths`, changes to other files may be left out.
 */
export async function readChanges(
  cwd: string,
  subjects: string[],
  paths: string[] = [],
  options?: GitOptions,
): Promise<Changes[]> {
  const parts = (await diffEach(cwd, subjects, ["--raw", "-z"], paths, options)).split("\0");
  const all: Changes[] = [];
  for (let i = 0; i < parts.length; i++) {
    const part = parts[i] ?? "";
    if (part.startsWith(":")) {
      const [oldMode, newMode, oldObject, newObject] = part.slice(1).split(" ");
      all.at(-1)?.set(parts[++i] ?? "", { before: `${oldMode} ${oldObject}`, after: `${newMode} ${newObject}` });
    } else if (part) all.push(new Map());
  }
  return all;
}

/**
 * Each subject's patch without context or line numbers, so that the same change made elsewhere in history compares
 * equal. Unlike `git patch-id`, it keeps white space, which can be all that a commit changes.
 */
export async function readBarePatches(cwd: string, subjects: string[], paths: string[] = []): Promise<string[]> {
  const output = await diffEach(cwd, subjects, ["--patch", "--unified=0", "--full-index"], paths);
  return `${output}\n`.split(/^[0-9a-f]{40,64}\n/m).slice(1)
    .map((patch) => patch.replace(/^(?:index [^\n]*\n(?!Binary)|@@ [^\n]*\n)/gm, ""));
}
