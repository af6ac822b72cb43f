import { resolveCommit } from "../../git/read/refs.ts";
import { git, literal } from "../../git/run.ts";
import { deleteTree, unlessMissing } from "../../sys/files.ts";
import { basename, dirname } from "../../sys/path.ts";
import { writeAtomic } from "../../sys/write_atomic.ts";
import type { ChangeOf } from "./kinds.ts";
import { Obstacle, type Reversal, type Transaction } from "./change.ts";

function readBytes(path: string): string | null {
  const bytes = unlessMissing(() => Deno.readFileSync(path));
  return bytes && Array.from(bytes, (byte) => String.fromCharCode(byte)).join("");
}

/** Gives a small file, such as wok.toml, a new content. Null deletes it. */
export async function changeText(transaction: Transaction, path: string, content: Uint8Array | null): Promise<void> {
  const head = await resolveCommit(dirname(path), "HEAD");
  const after = content && Array.from(content, (byte) => String.fromCharCode(byte)).join("");
  const change: ChangeOf<"text"> = { kind: "text", path, before: readBytes(path), after, head };
  await transaction.change(change, () => content ? writeAtomic(path, content) : deleteTree(path));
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
  const write = before === null ? null : Uint8Array.from(before, (letter) => letter.charCodeAt(0));
  if (!reversal.dryRun) await changeText(reversal.transaction, path, write);
  return true;
}
