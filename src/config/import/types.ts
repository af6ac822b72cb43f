import type { HookKey } from "../schema.ts";

export type ImportedKey = HookKey | "autoCopyFiles" | "copyExclude";

/** What another tool's file comes to in gw. */
export interface Translation {
  /** `from` is the other tool's name for it. */
  taken: { from: string; key: ImportedKey; value: string }[];
  skipped: { from: string; value: string; reason: string }[];
  /** Where what was taken behaves differently. */
  notes: string[];
}

/** What a translation needs to know about the project and about gw's hooks. */
export interface Project {
  /** The worktree that holds the file. */
  folder: string;
  /** The default branch's worktree, as a hook writes it; null if it cannot. */
  home: string | null;
  /** The names that gw replaces in a hook. */
  placeholders: string[];
}
