import { readShallowCommits } from "../git/storage/git_dir.ts";
import { statePath, type Workspace } from "../git/storage/workspace.ts";
import { bestEffort, readText } from "../sys/files.ts";
import { writeAtomic } from "../sys/write_atomic.ts";

const VERSION = 3;
/** In characters. A section keeps its newest entries, and the file its newest sections. */
const [MAX_SECTION, MAX_FILE] = [1_000_000, 2_000_000];

/** A part of the cache: texts by key, and a text that says what they hold for. Whoever reads a text checks it. */
export interface Section {
  basis: string;
  entries: Map<string, string>;
}

/** What the judge has learnt about commits. It may be deleted, damaged or unwritable at any time. */
export class VerdictCache {
  readonly #file: string;
  /** Deepening a shallow clone changes what a commit reaches. */
  readonly #shallow: string;
  readonly #sections = new Map<string, Section>();
  #hasChanged = false;

  constructor(workspace: Workspace) {
    this.#file = statePath(workspace, "verdicts.json");
    this.#shallow = readShallowCommits(workspace.gitDir).join();
    bestEffort(() => {
      const { version, shallow, sections } = JSON.parse(readText(this.#file) ?? "");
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

/** A short stand-in for `text` (FNV-1a), for where taking two texts for one only costs time. */
export function digest(text: string): string {
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return (hash >>> 0).toString(36);
}
