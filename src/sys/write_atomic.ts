import { bestEffort, lstat, readFolder } from "./files.ts";
import { basename, dirname, join, resolve } from "./path.ts";
import { randomId } from "./random_id.ts";

const MAX_LINKS = 40;

/**
 * Replaces a file in one step, so that a crash or a full disk leaves the old content whole. Creates missing folders.
 * A symlink stays a symlink and an existing file keeps its mode; `mode` is for a new file.
 */
export function writeAtomic(path: string, content: string | Uint8Array, mode?: number): void {
  const target = followLinks(path);
  const finalMode = lstat(target)?.mode ?? mode;
  replaceFile(target, (draft) => {
    const bytes = typeof content === "string" ? new TextEncoder().encode(content) : content;
    Deno.writeFileSync(draft, bytes, { createNew: true, mode: finalMode === undefined ? undefined : 0o600 });
    if (finalMode !== undefined) Deno.chmodSync(draft, finalMode & 0o7777);
  });
}

/** Has `write` make a draft beside `path`, which then takes the place of whatever file or symlink is there. */
export function replaceFile(path: string, write: (draft: string) => void): void {
  const draft = join(dirname(path), `${draftPrefix(path)}${randomId()}.tmp`);
  Deno.mkdirSync(dirname(path), { recursive: true });
  try {
    write(draft);
    Deno.renameSync(draft, path);
  } catch (error) {
    bestEffort(() => Deno.removeSync(draft));
    throw error;
  }
}

/** A name may be as long as the file system allows already, so a draft has only its beginning. */
function draftPrefix(path: string): string {
  return `.${[...basename(path)].slice(0, 50).join("")}.`;
}

/** Deletes the drafts of `path` that killed writers left. No other process may be writing it. */
export function deleteDrafts(path: string): void {
  const prefix = draftPrefix(path);
  for (const { name } of readFolder(dirname(path))) {
    if (name.startsWith(prefix) && /^\w{10}\.tmp$/.test(name.slice(prefix.length))) {
      Deno.removeSync(join(dirname(path), name));
    }
  }
}

/** Unlike `realPath`, this also follows a link whose target does not exist yet. */
function followLinks(path: string): string {
  for (let hops = 0; hops < MAX_LINKS && lstat(path)?.isSymlink; hops++) {
    path = resolve(Deno.realPathSync(dirname(path)), Deno.readLinkSync(path));
  }
  return path;
}
