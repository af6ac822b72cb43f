import type { PullRequestStatus } from "../forge/types.ts";
import type { Preview } from "../status/preview.ts";
import { age } from "./format.ts";
import type { Style } from "./style.ts";
import type { Span } from "./table.ts";
import { pullRequestCell } from "./worktree_cells.ts";

const MOST_CHANGES = 5;

/** The first that matches colours a line of a diff. */
const PATCH_STYLES: [RegExp, Style][] = [
  [/^diff /, "bold"],
  [/^(index |(new|deleted) file |--- (a\/|\/dev)|\+\+\+ (b\/|\/dev))/, "dim"],
  [/^@@/, "cyan"],
  [/^\+/, "green"],
  [/^-/, "red"],
];

/** The lines of the picker's preview. */
export function describePreview({ changes = [], commits = [], patch }: Preview): Span[][] {
  if (patch?.length === 0) return [[["  Nothing has changed since it left its base.", "dim"]]];
  const shown = changes.length > MOST_CHANGES ? changes.slice(0, MOST_CHANGES - 1) : changes;
  const more: Span[] = [[`  … and ${changes.length - shown.length} more`, "dim"]];
  return [
    ...shown.map(({ mark, file }): Span[] => [[`  ${mark} `, mark === "U" ? "red" : "yellow"], [file]]),
    ...shown === changes ? [] : [more],
    ...changes.length ? [[]] : [],
    ...commits.map(({ id, subject, author, time }): Span[] => [
      [`  ${id} `, "dim"],
      [time ? `${age(time).padStart(4)} ` : "", "cyan"],
      [subject],
      [author ? `  ${author}` : "", "dim"],
    ]),
    ...(patch ?? []).map((line): Span[] => [
      [`  ${line.replaceAll("\t", "    ").trimEnd()}`, PATCH_STYLES.find(([pattern]) => pattern.test(line))?.[1]],
    ]),
  ];
}

export function describePullRequest(pullRequest: PullRequestStatus): Span[][] {
  const { title, author, branch, url } = pullRequest;
  return [
    [["  "], [title]],
    [["  "], ...pullRequestCell(pullRequest)],
    [[`  from ${branch}, by ${author}`, "dim"]],
    [["  "], [url, "dim", false, url]],
  ];
}
