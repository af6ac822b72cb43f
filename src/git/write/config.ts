import { bestEffort, deleteTree, lstat, readText } from "../../sys/files.ts";
import { join } from "../../sys/path.ts";
import { writeAtomic } from "../../sys/write_atomic.ts";
import { failureCause, gitFailure } from "../failure.ts";
import { git, tryGit } from "../run.ts";

export async function setGitConfig(cwd: string, values: Record<string, string>): Promise<void> {
  for (const [key, value] of Object.entries(values)) await git(cwd, ["config", "--replace-all", "--", key, value]);
}

/** Gives a key of the repository's own config these values. With none, the key is unset. */
export async function setConfigValues(cwd: string, key: string, [first, ...more]: string[]): Promise<void> {
  if (first === undefined) await git(cwd, ["config", "--local", "--unset-all", "--", key]);
  else await git(cwd, ["config", "--local", "--replace-all", "--", key, first]);
  for (const value of more) await git(cwd, ["config", "--local", "--add", "--", key, value]);
}

/** Does nothing if there is no such section. */
export async function removeBranchConfig(cwd: string, branch: string): Promise<void> {
  const args = ["config", "--remove-section", `branch.${branch}`];
  const result = await tryGit(cwd, args);
  if (!result.ok && failureCause(result) !== "no-such-config-section") throw gitFailure(args, result);
}

/** Has every worktree ignore these paths from its top. Gives the file that says so. */
export function excludePaths(commonDir: string, paths: string[]): string {
  const file = join(commonDir, "info", "exclude");
  const lines = paths.map((path) => `/${path.replace(/[\\*?[ ]/g, "\\$&")}\n`).join("");
  writeAtomic(file, (readText(file) ?? "").replace(/[^\n]$/, "$&\n") + lines);
  return file;
}

/**
 * Adds a new section to a repository's own config in one step, under git's lock on that file, where `git config` would
 * take a process for each key. False, with nothing changed, unless that is plainly possible: then ask git.
 */
export function appendConfigSection(commonDir: string, entries: [key: string, value: string][]): boolean {
  const parts = entries.map(([key]) => key.match(/^(\w+)\.([^\n\0]+)\.([a-z][a-z\d]*)$/i)?.slice(1) ?? []);
  const [section, subsection] = parts[0] ?? [];
  if (!section || !subsection || parts.some((one) => one[0] !== section || one[1] !== subsection)) return false;
  // deno-lint-ignore no-control-regex
  if (entries.some(([, value]) => /[\x00-\x1f]/.test(value))) return false;
  const quote = (text: string): string => `"${text.replace(/["\\]/g, "\\$&")}"`;
  const lines = entries.map(([, value], at) =>
    `\t${parts[at]?.[2]} = ${/^[\w/.-]+$/.test(value) ? value : quote(value)}\n`
  );
  const [file, draft] = [join(commonDir, "config"), join(commonDir, "config.lock")];
  const info = lstat(file);
  if (!info?.isFile || bestEffort(() => Deno.writeTextFileSync(draft, "", { createNew: true, mode: 0o600 })) === null) {
    return false;
  }
  try {
    const old = Deno.readFileSync(file);
    // Without a line's end, or after a backslash, the header would be read as a part of the last value.
    if (old.at(-1) !== 0x0a || old.subarray(-3).includes(0x5c)) throw new Error("The last line goes on.");
    Deno.writeFileSync(draft, old);
    Deno.writeTextFileSync(draft, `[${section} ${quote(subsection)}]\n${lines.join("")}`, { append: true });
    Deno.chmodSync(draft, (info.mode ?? 0o644) & 0o7777);
    Deno.renameSync(draft, file);
    return true;
  } catch {
    return deleteTree(draft), false;
  }
}

/** Sets a key in one config file. Unlike the others, this works where git cannot open the repository. */
export async function setConfigInFile(file: string, key: string, value: string): Promise<void> {
  await git("/", ["config", "--file", file, "--replace-all", "--", key, value]);
}
