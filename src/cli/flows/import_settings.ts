import { applyImports, type Import, type ImportedLists, planImports } from "../../config/import/import.ts";
import { importableIn, SOURCES } from "../../config/import/sources.ts";
import { settingsFileIn } from "../../config/locations.ts";
import { PLACEHOLDERS } from "../../hooks/placeholders.ts";
import { homeWorktree, type Repository } from "../../repository/repository.ts";
import { GwError } from "../../sys/errors.ts";
import { relative } from "../../sys/path.ts";
import { note, success, warn } from "../../ui/messages.ts";
import { openQuietly } from "../open.ts";

/**
 * Translates the other tools' files in the current worktree, else in the default branch's or the root.
 * @throws if there are none, or one is broken.
 */
export async function readImports(repo: Repository): Promise<Import[]> {
  const home = repo.worktrees.find(({ main }) => main && repo.workspace.layout === "clone") ?? homeWorktree(repo);
  const folder = [repo.worktrees.find(({ current }) => current)?.path, home?.path, repo.root]
    .find((path) => path && importableIn(path).length);
  if (!folder) {
    const files = SOURCES.map(({ file }) => file).join(", ");
    throw new GwError(
      "not-found",
      `There is nothing to import: gw looked for ${files}.`,
      "`gw init -i` proposes settings.",
    );
  }
  const below = home && relative(repo.root, home.path);
  const isPlain = below !== undefined && /^[\w./-]*$/.test(below);
  return await planImports({
    folder,
    home: isPlain ? `{root}${below && `/${below}`}` : null,
    placeholders: Object.keys(PLACEHOLDERS),
  });
}

/** Writes what was translated, and names all that was and was not carried over. */
export async function importAndTell(repo: Repository, imports: Import[]): Promise<ImportedLists> {
  const changes = await applyImports(repo.workspace, imports);
  for (const { tool, file, taken, skipped, notes } of imports) {
    const lines = taken.map(({ from, key, value }) => `  ${from} as ${key}: ${value}`);
    note(
      lines.length ? [`From ${file} (${tool}):`, ...lines].join("\n") : `${file} has nothing that gw can take over.`,
    );
    for (const text of notes) note(text);
    for (const { from, value, reason } of skipped) warn(`Did not import ${from} from ${file}: ${reason}.\n${value}`);
  }
  const file = settingsFileIn(repo.root);
  const keys = Object.keys(changes) as (keyof ImportedLists)[];
  if (keys.length) success(`Set ${keys.join(", ")} in ${file}.`);
  else note(`Nothing was added to ${file}.`);
  for (const key of keys.filter((key) => repo.sources[key] && repo.sources[key] !== file)) {
    warn(
      `'${key}' is also set in ${repo.sources[key]}, and only one of the two lists applies.`,
      "`gw config` shows which.",
    );
  }
  const { awaitingTrust } = await openQuietly({ tolerant: true });
  if (awaitingTrust.some(({ key }) => key in changes)) {
    note(
      `Someone else wrote those commands, so the hooks wait for your approval. \`gw trust\` shows and approves them.`,
    );
  }
  return changes;
}
