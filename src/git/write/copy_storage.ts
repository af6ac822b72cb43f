import { bestEffort, readFolder, readText, unlessMissing } from "../../sys/files.ts";
import { dirname, join, resolve } from "../../sys/path.ts";
import { readFormat } from "../storage/format.ts";
import type { Refs } from "../read/refs.ts";
import { git } from "../run.ts";

/** Gives the new repository at `gitDir` the objects of `source`, whose format gw must know, as hard links. */
export function copyObjects(source: string, gitDir: string): void {
  for (const store of ["objects", "lfs/objects"]) linkTree(join(source, store), join(gitDir, store));
  for (const file of ["shallow", "info/exclude"]) copyText(join(source, file), join(gitDir, file), (text) => text);
  copyText(
    join(source, "objects/info/alternates"),
    join(gitDir, "objects/info/alternates"),
    (text) => text.replace(/^[^#"\n].*/gm, (line) => resolve(source, "objects", line)),
  );
}

/** Gives a repository that has no ref yet all of `refs`. */
export async function createRefs(path: string, gitDir: string, refs: Refs): Promise<void> {
  const plain = [...refs].filter(([, { target }]) => !target);
  if (readFormat(gitDir).refStorage !== "files") {
    const input = plain.map(([name, { commit }]) => `create ${name} ${commit}\n`).join("");
    await git(path, ["update-ref", "--stdin"], { input });
  } else {
    // `update-ref` would make a file for each, which is slow, and fails on macOS where two differ only in case.
    Deno.writeTextFileSync(
      join(gitDir, "packed-refs"),
      plain.map(([name, { commit }]) => `${commit} ${name}\n`).join(""),
    );
  }
  for (const [name, { target }] of refs) if (target) await git(path, ["symbolic-ref", name, target]);
}

/** Objects never change, so they can be shared. `info` holds files that do, and `tmp_` ones are half written. */
function linkTree(from: string, to: string): void {
  for (const { name, isDirectory, isFile } of readFolder(from)) {
    if (isDirectory && name !== "info") linkTree(join(from, name), join(to, name));
    if (!isFile || name.startsWith("tmp_")) continue;
    Deno.mkdirSync(to, { recursive: true });
    const [source, target] = [join(from, name), join(to, name)];
    if (bestEffort(() => Deno.linkSync(source, target)) === null) {
      unlessMissing(() => Deno.copyFileSync(source, target));
    }
  }
}

function copyText(from: string, to: string, adapt: (text: string) => string): void {
  const text = readText(from);
  if (text === null) return;
  Deno.mkdirSync(dirname(to), { recursive: true });
  Deno.writeTextFileSync(to, adapt(text));
}
