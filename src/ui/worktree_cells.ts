import type { PullRequestStatus } from "../forge/types.ts";
import { shortId } from "../git/read/refs.ts";
import type { BaseComparison } from "../status/compare/with_base.ts";
import { describeState } from "../status/describe.ts";
import type { State } from "../status/facts.ts";
import type { Size } from "../status/sizes.ts";
import { statesOf } from "../status/states.ts";
import type { WorktreeStatus } from "../status/worktree_status.ts";
import { age, byteSize, withTilde } from "./format.ts";
import type { Style } from "./style.ts";
import type { Span } from "./table.ts";

/** A worktree whose facts may still be on their way. */
export interface Row extends Pick<WorktreeStatus, "name" | "path" | "branch" | "current"> {
  /** The branch under whose row it belongs, if it is part of a stack. */
  parent?: string | null;
  /** It has the default branch. */
  isDefault?: boolean;
  /** Its path follows from its name. */
  usualPlace?: boolean;
  status?: WorktreeStatus;
  comparison?: BaseComparison | "pending";
  pullRequest?: PullRequestStatus | "pending";
  /** Those of its ports on which a program listens. */
  listening?: number[];
  disk?: Size;
}

export type Cells = Record<
  "name" | "state" | "sync" | "base" | "lines" | "pullRequest" | "port" | "size" | "rebuildable" | "age" | "path",
  Span[]
>;

/** A colour says what a fact asks of the user: mend it, finish it, land or remove it, or nothing. */
const BY_URGENCY = ["red", "yellow", "green", "dim"] as const satisfies Style[];
type Urgency = typeof BY_URGENCY[number];
type Word = [text: string, urgency: Urgency];

const PENDING: Span[] = [["…", "dim"]];

/**
 * The colour of a state, or null if the table does not show it as a word. Commits to push and to pull have a column of
 * their own, which also makes `unpublished` needless.
 */
function urgencyOfState({ kind }: State, { merged }: WorktreeStatus): Urgency | null {
  switch (kind) {
    case "ahead":
    case "behind":
    case "unpushed":
    case "unpublished":
      return null;
    case "dirty":
    case "unsaved":
    case "waiting":
      return "yellow";
    case "gone":
      return merged ? "dim" : "yellow";
    case "merged":
      return "green";
    case "new":
    case "working":
    case "setting-up":
    case "needs-setup":
    case "locked":
    case "detached":
      return "dim";
    default:
      return "red";
  }
}

const PULL_REQUEST_WORDS = {
  failing: ["failing", "red"],
  "changes-requested": ["changes requested", "red"],
  closed: ["closed", "yellow"],
  approved: ["approved", "green"],
  merged: ["merged", "green"],
  draft: ["draft", "dim"],
  pending: ["pending", "dim"],
  passing: ["passing", "dim"],
  required: ["needs review", "dim"],
} satisfies Record<string, Word>;

/** The cells of a row, by column. The branch follows the name only where the two differ. */
export function cellsOf(row: Row, indent = ""): Cells {
  const { name, branch, path, current, status, comparison, pullRequest, listening = [], disk } = row;
  const checkedOut = branch ?? shortId(status?.head ?? "");
  const compared = comparison === "pending" ? undefined : comparison;
  const isQuiet = status && BY_URGENCY[urgencyOf(row)] === "dim";
  return {
    name: [
      [current ? "* " : "  ", "green"],
      [indent, "dim"],
      [name, current ? "bold" : isQuiet ? "dim" : null],
      [checkedOut && checkedOut !== name ? ` [${checkedOut}]` : "", "dim"],
    ],
    state: status ? listOf(stateWords(row)) : PENDING,
    sync: spaced(syncWords(status)),
    base: comparison === "pending"
      ? PENDING
      : spaced([counted("↑", compared?.baseAhead), counted("↓", compared?.baseBehind)]),
    lines: spaced([counted("+", compared?.added), counted("-", compared?.deleted)]),
    pullRequest: pullRequest === "pending" ? PENDING : pullRequest ? pullRequestCell(pullRequest) : [],
    port: listening.map((port, index) => [index ? `, ${port}` : `${port}`, "cyan", index > 0]),
    size: [[disk ? byteSize(disk.size) : ""]],
    rebuildable: [[disk?.rebuildable ? byteSize(disk.rebuildable) : "", "dim"]],
    age: [[status ? age(status.lastUsed) : "", "dim"]],
    path: [[withTilde(path), "dim"]],
  };
}

/** The pull request's number, as a link, followed by its state. */
export function pullRequestCell(pullRequest: PullRequestStatus): Span[] {
  const words = listOf(pullRequestWords(pullRequest));
  return [[`#${pullRequest.number}`, null, false, pullRequest.url], [words.length ? " " : ""], ...words];
}

/** 0 for a row that needs the user most, and more for one that can wait. */
export function urgencyOf(row: Row): number {
  const pullRequest = typeof row.pullRequest === "object" ? pullRequestWords(row.pullRequest) : [];
  const words = [...stateWords(row), ...syncWords(row.status), ...pullRequest].filter(([text]) => text);
  return Math.min(BY_URGENCY.indexOf("dim"), ...words.map(([, urgency]) => BY_URGENCY.indexOf(urgency)));
}

function stateWords({ status, comparison }: Row): Word[] {
  if (!status) return [];
  const words = statesOf(status).flatMap((state): Word[] => {
    const urgency = urgencyOfState(state, status);
    return urgency ? [[describeState(state), urgency]] : [];
  });
  const wouldConflict = comparison !== "pending" && comparison?.conflictsWithBase && !status.conflicted;
  // A conflict with the base does not matter once the branch has landed, so it is dimmed.
  return wouldConflict ? [...words, ["would conflict", status.merged ? "dim" : "red"]] : words;
}

/** What a push would send, with an upstream or without, and what a pull would bring. */
function syncWords(status: WorktreeStatus | undefined): Word[] {
  if (!status) return [];
  const { ahead, unpushed, behind, merged } = status;
  return [
    counted("↑", ahead || unpushed, unpushed ? "yellow" : "dim"),
    counted("↓", behind, merged ? "dim" : "yellow"),
  ];
}

function pullRequestWords({ state, checks, review }: PullRequestStatus): Word[] {
  if (state === "merged" || state === "closed") return [PULL_REQUEST_WORDS[state]];
  return [state === "draft" ? state : null, checks, review].flatMap((fact) => fact ? [PULL_REQUEST_WORDS[fact]] : []);
}

function counted(sign: string, amount: number | null | undefined, urgency: Urgency = "dim"): Word {
  return [amount ? `${sign}${amount}` : "", urgency];
}

function spaced(spans: Span[]): Span[] {
  return spans.filter(([text]) => text).map(([text, style], index) => [index ? ` ${text}` : text, style]);
}

/** Sorts the words by urgency, so that the least urgent are the first to be left out of a narrow column. */
function listOf(words: Word[]): Span[] {
  return words.toSorted(([, a], [, b]) => BY_URGENCY.indexOf(a) - BY_URGENCY.indexOf(b))
    .map(([text, urgency], index) => [index ? `, ${text}` : text, urgency, index > 0]);
}
