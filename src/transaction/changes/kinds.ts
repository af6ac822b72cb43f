// What an operation can change. Each change knows its own before and after; operations/undo/ reverses them.
import * as v from "valibot";

const text = v.string();
const texts = v.array(text);
const maybe = v.nullable(text);

const checkoutState = v.object({
  branch: maybe,
  head: maybe,
  /** Null if the index and the files are as in `head`. */
  edits: v.nullable(v.object({
    index: text,
    files: text,
    /** A commit that holds both trees, in the form of a stash entry. */
    stash: text,
    /** Marks in the index, which no tree can hold. */
    assumedUnchanged: texts,
    intentToAdd: texts,
  })),
});
export type CheckoutState = v.InferOutput<typeof checkoutState>;

/** The work that a change brings in, where that is not the commit that it goes to. */
const source = v.optional(text);

const step = v.object({
  /** `reset` is gw's own move to a given state, which undo makes. */
  action: v.picklist(["fast-forward", "merge", "rebase", "switch", "commit", "reset"]),
  /** What is brought in or gone to. */
  commit: maybe,
  source,
  /** The branch afterwards. */
  branch: maybe,
  message: v.optional(text),
  /** Uncommitted changes are set aside meanwhile. */
  stash: v.optional(v.boolean()),
  /** Further trees whose files the step may write. */
  trees: v.optional(texts),
});

const place = v.object({ name: text, path: text, branch: maybe });
export type WorktreePlace = v.InferOutput<typeof place>;

/** What a trash entry gets again if its restoring is reversed, so that it is the same entry as before. */
const entryLabel = v.object({ id: text, batch: text, command: text, removedAt: v.optional(text) });
export type EntryLabel = v.InferOutput<typeof entryLabel>;

/** In each, `path` is the worktree, or for a ref or config a folder of the repository. */
export const CHANGE = v.variant("kind", [
  v.object({
    kind: v.literal("ref"),
    path: text,
    ref: text,
    before: maybe,
    after: maybe,
    source,
    /** The reflog's message. */
    reason: text,
    /** Where the branch's remote copies were, to tell later whether the result has been pushed. */
    published: texts,
  }),
  v.object({
    kind: v.literal("checkout"),
    path: text,
    before: checkoutState,
    step,
    /** Missing until the step is over, and if it stopped at a conflict that was left to the user. */
    after: v.optional(checkoutState),
    /** Where such a conflict left HEAD, and the branch if git had got as far as moving it. The reflog may expire. */
    stopped: v.optional(v.object({ head: maybe, result: maybe })),
    published: texts,
  }),
  v.object({
    kind: v.literal("config"),
    path: text,
    entries: v.array(v.object({ key: text, before: texts, after: texts })),
  }),
  /** A small file that gw edits, such as wok.toml, with a character for each byte. `head` is its checkout's. */
  v.object({ kind: v.literal("text"), path: text, before: maybe, after: maybe, head: maybe }),
  v.object({ kind: v.literal("add"), ...place.entries, commit: maybe }),
  v.object({ kind: v.literal("move"), ...place.entries, from: place, recordId: text, commit: maybe }),
  v.object({ kind: v.literal("remove"), ...place.entries, entry: text, recordId: text }),
  v.object({
    kind: v.literal("restore"),
    ...place.entries,
    entry: text,
    recordId: text,
    label: entryLabel,
    commit: maybe,
    createsBranch: v.boolean(),
  }),
  v.object({
    kind: v.literal("files"),
    name: text,
    path: text,
    written: texts,
    /** Those that went to the trash. */
    replaced: texts,
    /** The trash entry that gets what was there, and the one from which the new files come, if any. */
    entry: maybe,
    source: v.nullable(entryLabel),
  }),
]);

export type Change = v.InferOutput<typeof CHANGE>;
export type ChangeOf<Kind extends Change["kind"]> = Extract<Change, { kind: Kind }>;

/** The branches and tags that a change is about. */
export function refsOf(change: Change): string[] {
  if (change.kind === "ref") return [change.ref];
  const branches = change.kind === "checkout"
    ? [change.before.branch, change.step.branch]
    : ["branch" in change ? change.branch : null, "from" in change ? change.from.branch : null];
  return branches.flatMap((branch) => branch === null ? [] : `refs/heads/${branch}`);
}
