// Packs that lie outside a repository, where no garbage collection goes. A pack is named without `.pack` or `.idx`.

import { toHex } from "../../sys/digest.ts";
import { readFolder, unlessMissing } from "../../sys/files.ts";
import { join } from "../../sys/path.ts";
import { randomId } from "../../sys/random_id.ts";
import { git } from "../run.ts";

/** In an index of version 2, the object count ends a header of this size, and the sorted ids follow. */
const INDEX_HEADER = 8 + 256 * 4;
const INDEX_START = [0xff, 0x74, 0x4f, 0x63, 0, 0, 0, 2];

/** Copies `objects` into a new pack in `folder`, and gives that pack. */
export async function writePack(cwd: string, folder: string, objects: string[]): Promise<string> {
  // Git would leave a damaged pack of the same name as it is, so it writes under another.
  const draft = join(folder, randomId());
  const args = ["pack-objects", "--quiet", "--window=0", "--index-version=2", draft];
  const config = { "pack.writeReverseIndex": "false", "pack.packSizeLimit": "0" };
  const name = await git(cwd, args, { input: objects.map((id) => `${id}\n`).join(""), config, offline: true });
  const pack = join(folder, `pack-${name}`);
  for (const ending of [".pack", ".idx"]) Deno.renameSync(`${draft}-${name}${ending}`, pack + ending);
  return pack;
}

/** Gives a pack's objects to the repository at `cwd`. */
export async function unpack(cwd: string, pack: string): Promise<void> {
  Deno.openSync(`${pack}.pack`).close();
  await git(cwd, ["unpack-objects", "-q"], { inputFile: `${pack}.pack` });
}

export function listPacks(folder: string): string[] {
  return readFolder(folder).filter(({ name }) => name.endsWith(".pack")).map(({ name }) =>
    `${folder}/${name.slice(0, -5)}`
  );
}

/** By pack. A pack never changes, and one command may search the same ones for each of a hundred worktrees. */
const indexes = new Map<string, Uint8Array>();

/** For each of `packs` that is whole and holds any of `objects`, those objects. */
export function findInPacks(packs: string[], objects: string[]): Map<string, string[]> {
  const found = new Map<string, string[]>();
  const idSize = (objects[0]?.length ?? 0) / 2;
  // The first four bytes rule out nearly every entry, without making a string of it.
  const starts = new Set(objects.map((id) => parseInt(id.slice(0, 8), 16)));
  const wanted = new Set(objects);
  for (const pack of packs) {
    const index = indexes.get(pack) ?? unlessMissing(() => Deno.readFileSync(`${pack}.idx`));
    if (!index || index.length < INDEX_HEADER || INDEX_START.some((byte, at) => index[at] !== byte)) continue;
    indexes.set(pack, index);
    const view = new DataView(index.buffer, index.byteOffset, index.length);
    const end = Math.min(INDEX_HEADER + view.getUint32(INDEX_HEADER - 4) * idSize, index.length - idSize);
    const held: string[] = [];
    for (let at = INDEX_HEADER; at < end; at += idSize) {
      const id = starts.has(view.getUint32(at)) && toHex(index.subarray(at, at + idSize));
      if (id && wanted.has(id)) held.push(id);
    }
    if (held.length && endsWith(`${pack}.pack`, index.subarray(-2 * idSize, -idSize))) found.set(pack, held);
  }
  return found;
}

/** A pack ends in the checksum that its index names, unless it has been cut short. */
function endsWith(path: string, checksum: Uint8Array): boolean {
  using file = Deno.openSync(path);
  const tail = new Uint8Array(checksum.length);
  file.seekSync(Math.max(0, file.statSync().size - tail.length), Deno.SeekMode.Start);
  file.readSync(tail);
  return toHex(tail) === toHex(checksum);
}
