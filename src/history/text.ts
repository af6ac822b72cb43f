import { resolveCommit } from "../git/refs.ts";
import { git, literal } from "../git/run.ts";
import { deleteTree, unlessMissing } from "../sys/files.ts";
import { basename, dirname } from "../sys/path.ts";
import { writeAtomic } from "../sys/write_atomic.ts";
import type { ChangeOf } from "./changes.ts";
import { Obstacle, type Operation, type Reversal } from "./operation.ts";

function readBytes(path: string): string | null {
  const bytes = unlessMissing(() => Deno.readFileSync(path));
  return bytes && Array.from(bytes, (byte) => String.fromCharCode(byte)).join("");
}

/** Edits a small file, such as wok.toml, with `write`, which must replace it in one step. */
export async function changeText(operation: Operation, path: string, write: () => void): Promise<void> {
  const head = await resolveCommit(dirname(path), "HEAD");
  const change: ChangeOf<"text"> = { kind: "text", path, before: readBytes(path), after: null, head };
  await operation.change(change, () => {
    write();
    return Promise.resolve({ ...change, after: readBytes(path) });
  });
}

export async function reverseText(
  { path, before, after, head }: ChangeOf<"text">,
  reversal: Reversal,
): Promise<boolean> {
  const now = readBytes(path);
  if (now === before) return false;
  if (now !== after) {
    throw new Obstacle("unsaved-work", `${path} has been edited since.`, "Take that edit back first, or keep both.");
  }
  const folder = dirname(path);
  // Where the operation has moved HEAD itself, reversing that looks for later commits.
  const isOwn = reversal.record.changes.some(({ change }) => change.kind === "checkout" && change.path === folder);
  const since = ["rev-list", "--ignore-missing", "--max-count=1", `${head}..HEAD`, "--", literal(basename(path))];
  if (head && !isOwn && await git(folder, since)) {
    throw new Obstacle("diverged", `${path} has been committed since.`, "Your own commits are never undone.");
  }
  const write = (): void =>
    before === null ? deleteTree(path) : writeAtomic(path, Uint8Array.from(before, (letter) => letter.charCodeAt(0)));
  if (!reversal.dryRun) await changeText(reversal.operation, path, write);
  return true;
}
