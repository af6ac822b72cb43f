import type { Candidates } from "../declare.ts";

export interface Candidate {
  word: string;
  description?: string;
}

/** Where candidates come from. The shell itself lists `files` and `folders`. */
export type Source = Candidates;

/** What belongs at the cursor. */
export interface Offer {
  /** Those that the command graph knows: commands, options and choices. */
  fixed?: Candidate[];
  source?: Source | null;
  /** The setting whose values are wanted. */
  setting?: string;
  /** The start of the word that is no part of a candidate, such as `--from=`. */
  lead?: string;
  /** The values of `-C` so far. */
  folders?: string[];
}
