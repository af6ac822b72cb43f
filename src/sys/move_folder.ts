import { errnoOf, GwError } from "./errors.ts";
import { deleteTree, exists } from "./files.ts";
import { basename, dirname, join } from "./path.ts";
import { runProcess } from "./process.ts";

function beside(path: string, stage: "leaving" | "arriving" | "left"): string {
  return join(dirname(path), `.${basename(path)}.gw-${stage}`);
}

/**
 * Moves a folder whole. Across file systems it copies, checks and then deletes, in steps that `settleMove` can sort out
 * after a crash. `to` must be missing or an empty folder.
 */
export async function moveFolder(from: string, to: string): Promise<void> {
  Deno.mkdirSync(dirname(to), { recursive: true });
  try {
    return Deno.renameSync(from, to);
  } catch (error) {
    if (errnoOf(error) !== "EXDEV") throw error;
  }
  const [source, copy] = [beside(from, "leaving"), beside(to, "arriving")];
  Deno.renameSync(from, source);
  try {
    // cp keeps what Deno cannot: special files, and names that are not UTF-8.
    const copied = await runProcess("cp", ["-a", source, copy], { cwd: "/" });
    if (!copied.ok || await checksums(source) !== await checksums(copy)) {
      const reason = copied.stderr.split("\n")[0] || "the copy differs from the original";
      throw new GwError(
        "file-system",
        `Cannot move ${from} to ${to}: ${reason}`,
        "Nothing was lost. Free some space there, or mend what cp reports, then try again.",
      );
    }
    Deno.renameSync(copy, to);
    Deno.renameSync(source, beside(from, "left"));
  } finally {
    settleMove(from, to);
  }
}

/** Leaves the folder whole at one end of a move that may have been cut short. */
export function settleMove(from: string, to: string): void {
  if (exists(beside(from, "leaving"))) Deno.renameSync(beside(from, "leaving"), from);
  deleteTree(beside(to, "arriving"));
  deleteTree(beside(from, "left"));
}

async function checksums(folder: string): Promise<string> {
  const find = [".", "-type", "f", "-exec", "cksum", "{}", "+", "-o", "-print"];
  const { stdout, stderr } = await runProcess("find", find, { cwd: folder });
  return (stdout + stderr).split("\n").sort().join("\n");
}
