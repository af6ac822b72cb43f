import { handOverInterrupts } from "../../sys/interrupt.ts";
import { git, type GitOptions, tryGit } from "../run.ts";
import type { Scratch } from "./scratch.ts";

/** What `git diff` is to compare. */
export interface DiffSubject {
  cwd: string;
  /** One commit, to compare with the files, or `a...b`. */
  range: string;
  /** Selects a scratch index and its objects. */
  options?: GitOptions;
}

/** How many lines of a file were added and deleted. A binary file has no lines. */
export interface LineCount {
  path: string;
  added: number;
  deleted: number;
}

const NUMSTAT = ["--numstat", "-z", "--find-renames"];
/** How git ends when the reader quits the pager early. */
const BROKEN_PIPE = 141;

/** `userArgs` are the user's own options and paths for `git diff`. */
export async function countChangedLines(
  { cwd, range, options }: DiffSubject,
  userArgs: string[],
): Promise<LineCount[]> {
  return parseNumstat(await git(cwd, ["diff", range, ...NUMSTAT, ...userArgs], options));
}

export async function countLinesBetween(scratch: Scratch, from: string, to: string): Promise<LineCount[]> {
  return parseNumstat(await git(scratch.cwd, ["diff-tree", "-r", ...NUMSTAT, from, to], scratch.options));
}

/** Shows the diff on gw's own terminal, in git's pager, and gives the exit status. */
export async function showDiff({ cwd, range, options }: DiffSubject, userArgs: string[]): Promise<number> {
  const onTerminal = { ...options, inheritInput: true, inheritOutput: true };
  const { code } = await handOverInterrupts(() => tryGit(cwd, ["diff", range, ...userArgs], onTerminal));
  return code === BROKEN_PIPE ? 0 : code;
}

/** Writes a summary and the patch to `file`, without colours and without fetching anything. */
export async function writePatch({ cwd, range, options }: DiffSubject, file: string): Promise<void> {
  const format = ["--compact-summary", "--patch", "--no-color", "--no-ext-diff"];
  await git(cwd, ["diff", range, ...format, `--output=${file}`], { ...options, offline: true });
}

function parseNumstat(output: string): LineCount[] {
  // A renamed file has an empty path, and then its old and its new one.
  return [...output.matchAll(/(\d+|-)\t(\d+|-)\t(?:\0[^\0]+\0)?([^\0]+)\0/g)]
    .map(([, added, deleted, path = ""]) => ({ path, added: Number(added) || 0, deleted: Number(deleted) || 0 }));
}
