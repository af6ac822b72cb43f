import * as v from "valibot";
import { wasCommittedSince } from "../../git/read/history.ts";
import { resolveCommit } from "../../git/read/refs.ts";
import { deleteTree, unlessMissing } from "../../sys/files.ts";
import { refuse } from "../../sys/guard.ts";
import { basename, dirname } from "../../sys/path.ts";
import { writeAtomic } from "../../sys/write_atomic.ts";
import { displaceFiles } from "../trash/put.ts";
import {
  AS_BEFORE,
  asLeft,
  type Kind,
  lockRepository,
  Obstacle,
  requireOwnWorktree,
  type Transaction,
} from "./change.ts";

/** A small file that gw edits, such as wok.toml, with a character for each byte. `head` is its checkout's. */
export const TEXT = v.object({
  kind: v.literal("text"),
  path: v.string(),
  before: v.nullable(v.string()),
  after: v.nullable(v.string()),
  head: v.nullable(v.string()),
});

type TextChange = v.InferOutput<typeof TEXT>;

function asText(bytes: Uint8Array | null): string | null {
  return bytes && Array.from(bytes, (byte) => String.fromCharCode(byte)).join("");
}

function readBytes(path: string): string | null {
  return asText(unlessMissing(() => Deno.readFileSync(path)));
}

/** Gives a small file a new content. Null deletes it. The record itself keeps the old bytes. */
export async function changeText(transaction: Transaction, path: string, content: Uint8Array | null): Promise<void> {
  requireOwnWorktree(transaction.repo, path);
  const head = await resolveCommit(dirname(path), "HEAD");
  const change: TextChange = { kind: "text", path, before: readBytes(path), after: asText(content), head };
  await transaction.change(change, [], () => content ? writeAtomic(path, content) : deleteTree(path));
}

export const textKind: Kind<TextChange> = {
  async compare({ path, before, after, head }, { transaction, operation }) {
    const [folder, file, now] = [dirname(path), basename(path), readBytes(path)];
    if (now === before) return AS_BEFORE;
    if (now !== after) {
      refuse(
        new Obstacle("unsaved-work", `${path} has been edited since.`, "Take that edit back first, or keep both."),
      );
    }
    // Where the operation has moved HEAD itself, reversing that looks for later commits.
    const hasMovedHead = operation.some((change) => change.kind === "checkout" && change.path === folder);
    if (head && !hasMovedHead && await wasCommittedSince(folder, head, file)) {
      throw new Obstacle("diverged", `${path} has been committed since.`, "Your own commits are never undone.");
    }
    return asLeft(async () => {
      if (![after, null].includes(readBytes(path))) {
        using locked = await lockRepository(transaction);
        await displaceFiles(
          locked,
          { name: basename(folder), path: folder },
          [file],
          (_, copy) => writeAtomic(copy, Deno.readFileSync(path)),
        );
      }
      await changeText(
        transaction,
        path,
        before === null ? null : Uint8Array.from(before, (letter) => letter.charCodeAt(0)),
      );
    });
  },

  describe: ({ path }) => `${basename(path)} is as before`,
};
