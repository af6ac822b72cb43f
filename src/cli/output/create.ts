import { shortId } from "../../git/read/refs.ts";
import type { AddPlan, AddResult } from "../../operations/add/types.ts";
import { count, listSome } from "../../sys/words.ts";
import { UNDO_LAST } from "./undo_note.ts";

function describeCheckout({ action, branch, from }: Pick<AddPlan, "action" | "branch" | "from">): string {
  const source = from?.replace(/^refs\/gw\/fetched\/|\/head$/g, "");
  return {
    create: `on the new branch '${branch}', from ${source}`,
    track: `on the branch '${branch}', from ${source}`,
    checkout: `on the existing branch '${branch}'`,
    detach: `detached at ${source}`,
    orphan: `on the new branch '${branch}', with no history`,
    enter: `on the branch '${branch}'`,
  }[action];
}

/** What `-B` did to a branch that existed, if anything. */
export function describeReset({ branch, from, resetFrom }: AddResult): string | undefined {
  return resetFrom && `Reset the branch '${branch}' from ${shortId(resetFrom)} to ${from}. ${UNDO_LAST}`;
}

export function describeAdded(result: AddResult): string {
  const extras = [
    describeReset(result),
    result.carried.length && `Moved your uncommitted work there: ${listSome(result.carried)}. ${UNDO_LAST}`,
    result.copied.length && `Copied ${listSome(result.copied)}.`,
    result.submodules.length && `Filled ${count(result.submodules.length, "submodule")}.`,
    result.pushed && "Pushed the branch.",
  ];
  return [`Created '${result.name}' ${describeCheckout(result)}.`, ...extras.filter(Boolean)].join("\n");
}

export function describeAddPlan(plan: AddPlan, exec?: string): string[] {
  const files = [...plan.copy?.paths ?? [], ...plan.copy?.links ?? []];
  return [
    `Would ${plan.action === "enter" ? "go to" : "create"} ${plan.path} ${describeCheckout(plan)}.`,
    ...plan.leftovers.map((path) => `Would clear the record of ${path}, whose folder is gone.`),
    ...plan.fastForwardFrom ? [`Would fast-forward '${plan.branch}' to ${plan.from}.`] : [],
    ...plan.resetFrom ? [`Would reset '${plan.branch}' from ${shortId(plan.resetFrom)} to ${plan.from}.`] : [],
    ...plan.sparse.length ? [`Would check out only ${listSome(plan.sparse, 20)} and the top files.`] : [],
    ...plan.carry.length ? [`Would move your uncommitted work there: ${listSome(plan.carry, 20)}.`] : [],
    ...files.length ? [`Would copy ${listSome(files, 20)} from ${plan.copy?.source}.`] : [],
    ...plan.repos.length ? [`Would put ${listSome(plan.repos, 20)} on '${plan.branch}'.`] : [],
    ...plan.push ? [`Would push '${plan.branch}'.`] : [],
    ...[...plan.hooks, ...exec ? [exec] : []].map((command) => `Would run: ${command}`),
  ];
}
