// A folder of blobs in git's format, apart from the repository's own. Git hashes, compresses and packs them, and finds
// what they have in common, but no `git gc`, fetch or push ever looks there. The folder borrows nothing from the
// repository, since git skips writing an object that it can already see, and may collect that one later.

import { deleteTree, lstat, readFolder } from "../../sys/files.ts";
import { join } from "../../sys/path.ts";
import { gitFailure } from "../failure.ts";
import { fields, git, type GitOptions, tryGit } from "../run.ts";

/** A loose blob that takes more than this stays a file of its own, so that packing does not copy it each time. */
const LARGEST_PACKED = 1024 * 1024;
/** Blobs are read into memory in batches of about this size. */
const BATCH_BYTES = 64 * 1024 * 1024;

export interface DraftPack {
  /** Without its ending. Null if there was nothing to pack. */
  pack: string | null;
  blobs: ReadonlySet<string>;
}

export class ObjectFolder {
  readonly #options: GitOptions;

  /** `cwd` is a place in the repository, whose hash function the ids use. */
  constructor(private readonly cwd: string, readonly path: string) {
    const config = { "core.sharedRepository": "false", "pack.writeReverseIndex": "false", "pack.packSizeLimit": "0" };
    this.#options = { env: { GIT_OBJECT_DIRECTORY: path }, config, offline: true };
  }

  get packFolder(): string {
    return join(this.path, "pack");
  }

  /** Stores the bytes of these files, with no filter between, and gives their ids. */
  addFiles(files: string[]): Promise<string[]> {
    return hashFiles(this.cwd, files, { ...this.#options, write: true });
  }

  /** Copies these objects from the repository. */
  async addFromRepository(objects: string[]): Promise<void> {
    Deno.mkdirSync(this.packFolder, { recursive: true });
    await (await import("./packs.ts")).writePack(this.cwd, this.packFolder, objects);
  }

  /** Gives these objects to the repository. */
  async giveToRepository(objects: string[]): Promise<void> {
    if (!objects.length) return;
    const pack = await this.#pack(objects, "out");
    try {
      await (await import("./packs.ts")).unpack(this.cwd, pack);
    } finally {
      for (const ending of [".pack", ".idx"]) deleteTree(pack + ending);
    }
  }

  /** The size of each of these objects that is here, as it is and on the disk. */
  async measure(objects: Iterable<string>): Promise<Map<string, { size: number; onDisk: number }>> {
    const args = ["cat-file", "--batch-check=%(objectname) %(objectsize) %(objectsize:disk)", "--buffer"];
    const lines = fields(await git(this.cwd, args, { ...this.#options, input: asInput(objects) }));
    return new Map(lines.flatMap((line) => {
      const [id = "", size, onDisk] = line.split(" ");
      return onDisk ? [[id, { size: Number(size), onDisk: Number(onDisk) }]] : [];
    }));
  }

  /** The bytes of each of these blobs that is here. */
  async *read(blobs: Iterable<string>): AsyncGenerator<[blob: string, bytes: Uint8Array]> {
    let total = 0;
    const batches = Map.groupBy(await this.measure(blobs), ([, { size }]) => Math.floor((total += size) / BATCH_BYTES));
    for (const batch of batches.values()) {
      const args = ["cat-file", "--batch=", "--buffer"];
      const result = await tryGit(this.cwd, args, { ...this.#options, input: asInput(batch.map(([id]) => id)) });
      if (!result.ok) throw gitFailure(args, result);
      // Each blob comes between two line breaks.
      let at = 1;
      for (const [id, { size }] of batch) {
        yield [id, result.stdoutBytes.subarray(at, at + size)];
        at += size + 2;
      }
    }
  }

  /**
   * Writes a pack of the `wanted` blobs for `adoptPack`, but for the large ones. Their file names tell git which to
   * store as differences from each other. This can take long, and others may add blobs meanwhile.
   */
  async draftPack(wanted: ReadonlyMap<string, string>): Promise<DraftPack> {
    const present = (await this.measure(wanted.keys())).keys();
    const blobs = new Set(present.filter((id) => (this.#looseSize(id) ?? 0) <= LARGEST_PACKED));
    const lines = [...blobs].map((id) => `${id} ${wanted.get(id)?.replace(/\s/g, "_")}`);
    return { blobs, pack: lines.length ? await this.#pack(lines, "new") : null };
  }

  /**
   * Lets the draft take the place of all packs, and of the loose blobs that it has. Nothing else may use the folder.
   */
  async adoptPack(draft: DraftPack, wanted: ReadonlySet<string>): Promise<void> {
    // A blob that has become wanted since the draft may lie only in an old pack.
    const late = [...wanted].filter((id) => !draft.blobs.has(id) && this.#looseSize(id) === null);
    const rest = late.length ? [...(await this.measure(late)).keys()] : [];
    Deno.mkdirSync(this.packFolder, { recursive: true });
    const staying = [draft.pack, rest.length ? await this.#pack(rest, "late") : null].flatMap((pack) =>
      pack === null ? [] : [".pack", ".idx"].map((ending) => {
        const name = pack.replace(/.*-/s, "pack-") + ending;
        Deno.renameSync(pack + ending, join(this.packFolder, name));
        return name;
      })
    );
    for (const { name } of readFolder(this.packFolder)) {
      if (!staying.includes(name)) deleteTree(join(this.packFolder, name));
    }
    this.deleteLoose((id) => !wanted.has(id) || draft.blobs.has(id));
  }

  /** Deletes the chosen blobs that are in no pack, and what a killed git has left. Nothing else may use the folder. */
  deleteLoose(isChosen: (id: string) => boolean): void {
    for (const { name: folder, isDirectory } of readFolder(this.path).filter(({ name }) => name !== "pack")) {
      const names = isDirectory ? readFolder(join(this.path, folder)).map(({ name }) => name) : [];
      const going = names.filter((name) => isChosen(folder + name));
      if (going.length === names.length) deleteTree(join(this.path, folder));
      else for (const name of going) deleteTree(join(this.path, folder, name));
    }
  }

  #looseSize(id: string): number | null {
    return lstat(`${this.path}/${id.slice(0, 2)}/${id.slice(2)}`)?.size ?? null;
  }

  /** Gives the new pack without its ending. It lies outside the folder of packs, where git does not use it. */
  async #pack(lines: string[], name: string): Promise<string> {
    const base = join(this.path, `${name}${Deno.pid}`);
    const args = ["pack-objects", "--quiet", "--delta-base-offset", base];
    return `${base}-${await git(this.cwd, args, { ...this.#options, input: asInput(lines) })}`;
  }
}

function asInput(lines: Iterable<string>): string {
  return Array.from(lines, (line) => `${line}\n`).join("");
}

/** The ids that the bytes of these files have as blobs, with no filter between. */
export async function hashFiles(
  cwd: string,
  files: string[],
  { write, ...options }: GitOptions & { write?: boolean } = {},
): Promise<string[]> {
  if (!files.length) return [];
  const quoted = files.map((file) => `"${file.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n")}"`);
  const args = ["hash-object", ...write ? ["-w"] : [], "--no-filters", "--stdin-paths"];
  return fields(await git(cwd, args, { ...options, input: asInput(quoted) }));
}
