import { shortId } from "../../git/read/refs.ts";
import type { MergePlan } from "../../operations/merge/plan.ts";
import type { QueueResult } from "../../operations/merge/queue.ts";
import { count, listSome } from "../../sys/words.ts";
import { print, printRaw, success } from "../../ui/messages.ts";
import { type Span, tableForStdout } from "../../ui/table.ts";

export function showMergePlan(name: string, plan: MergePlan): void {
  const { branch, target, before, onto, method, commits, uncommitted, hooks, keep } = plan;
  const amount = count(commits.length + Math.min(uncommitted.length, 1), "commit");
  print(
    ...uncommitted.length ? [`Would first commit ${listSome(uncommitted)}.`] : [],
    ...hooks.map((hook) => `Would run: ${hook}`),
    ...onto === before ? [] : [`Would fast-forward '${target}' to ${shortId(onto)} first.`],
    `Would land ${amount} of '${branch}' on '${target}' by ${method.replace("-", " ")}:`,
    ...commits.map(({ id, subject }) => `  ${shortId(id)} ${subject}`),
    ...keep ? [] : [`Would remove '${name}' and its branch.`],
  );
}

export function tellLanded({ branch, target, commits }: Pick<QueueResult, "branch" | "target" | "commits">): void {
  success(
    commits.length
      ? `Landed ${count(commits.length, "commit")} of '${branch}' on '${target}'.`
      : `'${target}' already has all of '${branch}'.`,
  );
}

/** What landed, and then what needs attention. */
export function showQueue(results: QueueResult[]): void {
  const columns = ["NAME", "OUTCOME", "DETAIL"].map((title, at) => ({ title, least: 12, rank: at >> 1 }));
  const rows = results.toSorted((a, b) => Number(Boolean(a.reason)) - Number(Boolean(b.reason)))
    .map(({ name, outcome, target, commits, reason, removal }): Span[][] => {
      const stays = removal && removal.outcome !== "removed" ? "; the worktree stays" : "";
      const detail = reason ?? `${count(commits.length, "commit")} on '${target}'${stays}`;
      return [[[name]], [[outcome, reason ? "yellow" : "green"]], [[detail]]];
    });
  if (rows.length) printRaw(tableForStdout(columns, rows));
}
