import { noteConfiguredHooks } from "../overrides.ts";
import { fields, git } from "../run.ts";
import { isTrue } from "../storage/config_file.ts";

/** Git's configuration as it was when it was read. */
export class GitConfig {
  readonly #values = new Map<string, string[]>();
  /** The repository's own entries, in order. Git hides them in a repository that another user owns. */
  readonly local: [key: string, value: string][] = [];

  /** Takes the output of `git config --list --show-scope -z`. */
  constructor(listing: string) {
    const parts = fields(listing, "\0");
    for (let i = 0; i + 1 < parts.length; i += 2) {
      const [key = "", ...lines] = (parts[i + 1] ?? "").split("\n");
      const value = lines.length ? lines.join("\n") : "true";
      const values = this.#values.get(key);
      if (values) values.push(value);
      else this.#values.set(key, [value]);
      if (parts[i] === "local") this.local.push([key, value]);
    }
  }

  getAll(key: string): string[] {
    // Git ignores case in the section and the name, but not in the subsection between them.
    return this.#values.get(key.replace(/^[^.]*|[^.]*$/g, (part) => part.toLowerCase())) ?? [];
  }

  /** Every value in `section`, from any file. */
  entries(section: string): [key: string, value: string][] {
    return [...this.#values].filter(([key]) => key.startsWith(`${section}.`))
      .flatMap(([key, values]) => values.map((value): [string, string] => [key, value]));
  }

  get(key: string): string | null {
    return this.getAll(key).at(-1) ?? null;
  }

  isTrue(key: string): boolean {
    return isTrue(this.get(key));
  }

  /** The subsections of `section` that set `name`: `subsections("remote", "url")` lists the remotes. */
  subsections(section: string, name: string): string[] {
    const [prefix, suffix] = [`${section}.`, `.${name.toLowerCase()}`];
    return [...this.#values.keys()]
      .filter((key) => key.startsWith(prefix) && key.endsWith(suffix))
      .map((key) => key.slice(prefix.length, -suffix.length))
      .filter(Boolean);
  }
}

/** Reads all the configuration that applies in `cwd`, or only that in `file`, such as `.gitmodules`. */
export async function readGitConfig(cwd: string, file?: string): Promise<GitConfig> {
  const listing = await git(cwd, ["config", ...(file ? ["--file", file] : []), "--list", "--show-scope", "-z"]);
  const config = new GitConfig(listing);
  if (!file) noteConfiguredHooks(config.subsections("hook", "event"));
  return config;
}

export function isPartialClone(config: GitConfig): boolean {
  return config.subsections("remote", "promisor").length > 0 || config.get("extensions.partialClone") !== null;
}
