import { deleteTree, unlessMissing } from "../sys/files.ts";
import { writeAtomic } from "../sys/write_atomic.ts";
import type { ChangeOf } from "./changes.ts";
import { Obstacle, type Operation, type Reversal } from "./operation.ts";

function readBytes(path: string): string | null {
  const bytes = unlessMissing(() => Deno.readFileSync(path));
  return bytes && Array.from(bytes, (byte) => String.fromCharCode(byte)).join("");
}

/** Edits a small file, such as wok.toml, with `write`, which must replace it in one step. */
export function changeText(operation: Operation, path: string, write: () => void): Promise<void> {
  const change: ChangeOf<"text"> = { kind: "text", path, before: readBytes(path), after: null };
  return operation.change(change, () => {
    write();
    return Promise.resolve({ ...change, after: readBytes(path) });
  });
}

export async function reverseText({ path, before, after }: ChangeOf<"text">, reversal: Reversal): Promise<boolean> {
  const now = readBytes(path);
  if (now === before) return false;
  if (now !== after) {
    throw new Obstacle("unsaved-work", `${path} has been edited since.`, "Take that edit back first, or keep both.");
  }
  const write = (): void =>
    before === null ? deleteTree(path) : writeAtomic(path, Uint8Array.from(before, (letter) => letter.charCodeAt(0)));
  if (!reversal.dryRun) await changeText(reversal.operation, path, write);
  return true;
}
