import { readShallowCommits } from "../git/storage/git_dir.ts";
import { statePath, type Workspace } from "../git/storage/workspace.ts";
import { bestEffort, readText } from "../sys/files.ts";
import { writeAtomic } from "../sys/write_atomic.ts";

const VERSION = 4;
/** The most characters that one section, and the whole file, may take. The oldest entries and sections go first. */
const [MAX_SECTION, MAX_FILE] = [1_000_000, 2_000_000];

/**
 * A named part of the cache. `basis` says what the entries were worked out against, such as the targets' tips. The file
 * may be damaged, so the reader of an entry must check its form.
 */
export interface Section {
  basis: string;
  entries: Map<string, string>;
}

/** What the judge has learnt about commits. It may be deleted, damaged or unwritable at any time. */
export class VerdictCache {
  readonly #file: string;
  /** Where a shallow clone's history is cut off. Deepening it changes what a commit reaches, which voids the cache. */
  readonly #shallow: string;
  readonly #sections = new Map<string, Section>();
  #hasChanged = false;

  constructor(workspace: Workspace) {
    this.#file = statePath(workspace, "verdicts.json");
    this.#shallow = readShallowCommits(workspace.gitDir).join();
    bestEffort(() => {
      const { version, shallow, sections } = JSON.parse(readText(this.#file) ?? "{}");
      if (version !== VERSION || shallow !== this.#shallow) return;
      for (const [name, basis, entries] of sections) {
        const isWhole = [name, basis, ...entries.flat()].every((text) => typeof text === "string");
        if (isWhole) this.#sections.set(name, { basis, entries: new Map(entries) });
      }
    });
  }

  get(name: string): Section {
    return this.#sections.get(name) ?? { basis: "", entries: new Map() };
  }

  set(name: string, section: Section): void {
    this.#sections.delete(name);
    this.#sections.set(name, section);
    this.#hasChanged = true;
  }

  save(): void {
    if (!this.#hasChanged) return;
    const all = [...this.#sections].map((
      [name, { basis, entries }],
    ) => [name, basis, newest([...entries], MAX_SECTION)]);
    const stored = { version: VERSION, shallow: this.#shallow, sections: newest(all, MAX_FILE) };
    bestEffort(() => writeAtomic(this.#file, JSON.stringify(stored)));
  }
}

function newest<T>(items: T[], room: number): T[] {
  return items.slice(items.findLastIndex((item) => (room -= JSON.stringify(item).length) < 0) + 1);
}

/** A short hash of `text` (FNV-1a). Use it only where a collision costs time and cannot change an answer. */
export function digest(text: string): string {
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return (hash >>> 0).toString(36);
}
