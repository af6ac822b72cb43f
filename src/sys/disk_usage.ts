import { bestEffort, lstat, readFolder } from "./files.ts";
import { pause } from "./interrupt.ts";

/** Adds up the room that files take on the disk, in bytes. One meter counts a file once, however many links it has. */
export class DiskMeter {
  /** For each file with several hard links, how many of them have been met. */
  readonly #met = new Map<string, number>();

  /**
   * A file counts at its `first` link. To learn what deleting would free, it counts only at its `last`, so that one
   * which a package store also has counts for nothing.
   */
  constructor(private readonly countsAt: "first" | "last" = "first") {}

  /** Measures the `paths` and all below them, but for those `without`. It follows no symlink. */
  async measure(paths: string[], without: ReadonlySet<string> = new Set()): Promise<number> {
    const pending = [...paths];
    let total = 0;
    for (let looked = 1, path; (path = pending.pop()); looked++) {
      // Ctrl-C is only heard during a pause.
      if (looked % 10_000 === 0) await pause(0);
      const here = path;
      const info = without.has(here) ? null : bestEffort(() => lstat(here));
      if (info && this.#counts(info)) total += info.blocks === null ? info.size : info.blocks * 512;
      for (const { name } of info?.isDirectory && bestEffort(() => readFolder(here)) || []) {
        pending.push(`${here}/${name}`);
      }
    }
    return total;
  }

  #counts({ isDirectory, nlink, dev, ino }: Deno.FileInfo): boolean {
    if (isDirectory || (nlink ?? 1) < 2) return true;
    const met = (this.#met.get(`${dev} ${ino}`) ?? 0) + 1;
    this.#met.set(`${dev} ${ino}`, met);
    return met === (this.countsAt === "first" ? 1 : nlink);
  }
}

export function sizeOnDisk(path: string): Promise<number> {
  return new DiskMeter().measure([path]);
}
