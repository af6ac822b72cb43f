// `gw init --import`: takes over the hooks and copy rules of another worktree tool. `sources.ts` lists the files to
// look for, and each tool has a translator that gives what it took, what it skipped and why. A command is only taken if
// it will behave the same in gw. The results are added to the root's settings file and marked as someone else's, so
// that the commands wait for `gw trust`.

import type { Workspace } from "../../git/storage/workspace.ts";
import { withLock } from "../../git/storage/workspace_lock.ts";
import { GwError } from "../../sys/errors.ts";
import { lstat } from "../../sys/files.ts";
import { dirname, join } from "../../sys/path.ts";
import { readTextFile } from "../../sys/text_file.ts";
import { changeSettingsFile } from "../edit.ts";
import { sizeFault } from "../limits.ts";
import { settingsFileIn } from "../locations.ts";
import { markImported } from "../origins.ts";
import { isHookKey, settingsIn } from "../schema.ts";
import { readSettingsFile } from "../settings_file.ts";
import { translateCursor } from "./cursor.ts";
import { translateGtr } from "./gtr.ts";
import { importableIn, type Source } from "./sources.ts";
import type { ImportedKey, Project, Translation } from "./translation.ts";
import { translateWorktrunk } from "./worktrunk.ts";

const TRANSLATORS = { Worktrunk: translateWorktrunk, "git-worktree-runner": translateGtr, Cursor: translateCursor };

export type Import = Source & Translation;
export type ImportedLists = Partial<Record<ImportedKey, string[]>>;

/**
 * Translates each file of another tool that the project has.
 * @throws if one is broken.
 */
export async function planImports(project: Project): Promise<Import[]> {
  const imports: Import[] = [];
  for (const source of importableIn(project.folder)) {
    const path = join(project.folder, source.file);
    const { notes, ...rest } = await TRANSLATORS[source.tool](readTextFile(path)?.text ?? "", path, project);
    imports.push({ ...source, ...rest, notes: [...new Set(notes)] });
  }
  return imports;
}

/**
 * Adds what was translated to the lists in the root's settings file, where commands then wait for approval. What is
 * there already is not added again. Gives the lists that changed.
 * @throws if that file is broken or is reached through a symlink, or if a list would pass its limits.
 */
export async function applyImports(workspace: Workspace, imports: Import[]): Promise<ImportedLists> {
  const file = settingsFileIn(workspace.root);
  // Through a link the commands could land in a file that needs no approval, such as the user's own.
  if (lstat(file)?.isSymlink || lstat(dirname(file))?.isSymlink) {
    const hint = "Replace the link with a file of its own, then run `gw init --import` again.";
    throw new GwError("wrong-state", `${file} is reached through a symlink, so nothing was imported.`, hint);
  }
  return await withLock(workspace, () => {
    const present = readSettingsFile(file)?.values ?? {};
    const changes: ImportedLists = {};
    const added: ImportedLists = {};
    for (const { taken, file: source } of imports) {
      for (const [key, found] of Map.groupBy(taken, ({ key }) => key)) {
        const list = changes[key] ?? present[key] ?? [];
        const listed = new Set(list);
        const values = found.map(({ value }) => value).filter((value) => !listed.has(value));
        if (!values.length) continue;
        changes[key] = [...list, ...values];
        const tooLarge = sizeFault(changes[key], isHookKey(key));
        if (tooLarge) {
          const message = `Nothing was imported from ${source}, because '${key}' ${tooLarge}.`;
          throw new GwError("invalid-config", message, "Shorten it there, then run `gw init --import` again.");
        }
        added[key] = [...added[key] ?? [], ...values];
      }
    }
    markImported(workspace, file, settingsIn(added).filter(({ key }) => isHookKey(key)));
    if (Object.keys(changes).length) changeSettingsFile(file, changes);
    return changes;
  });
}
