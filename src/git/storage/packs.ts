import { readFolder } from "../../sys/files.ts";
import { join } from "../../sys/path.ts";
import type { ProcessOptions } from "../../sys/process.ts";
import { rangeInput } from "../read/commits.ts";
import { git } from "../run.ts";

/** Copies what `tips` reach, and `except` do not, into a pack in `folder`, where no garbage collection goes. */
export async function packObjects(cwd: string, folder: string, tips: string[], except: string[]): Promise<void> {
  Deno.mkdirSync(folder, { recursive: true, mode: 0o700 });
  const args = ["pack-objects", "--revs", "--quiet", "--non-empty", "--window=0", "--missing=allow-any"];
  await git(cwd, [...args, join(folder, "pack")], {
    input: rangeInput(tips, except),
    config: { "pack.useBitmaps": "false", "pack.writeReverseIndex": "false" },
  });
}

/** Gives the packs in `folder` back to the repository at `cwd`. */
export async function unpackObjects(cwd: string, folder: string): Promise<void> {
  for (const { name } of readFolder(folder).filter(({ name }) => name.endsWith(".pack"))) {
    const input: Pick<ProcessOptions, "inputFile" | "env"> = { inputFile: join(folder, name) };
    await git(cwd, ["unpack-objects", "-q"], input);
  }
}
