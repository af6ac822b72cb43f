import { type CacheResult, cleanCaches, planCacheCleaning } from "../../operations/remove/caches.ts";
import { uniqueName } from "../../repository/match.ts";
import { readReadiness } from "../../repository/readiness.ts";
import { GwError } from "../../sys/errors.ts";
import { count, listSome } from "../../sys/words.ts";
import { byteSize } from "../../ui/format.ts";
import { explain, note, print, success } from "../../ui/messages.ts";
import { canAsk, display } from "../../ui/terminal.ts";
import { pad, widthOf } from "../../ui/width.ts";
import { ageLimit, type SweepFlags } from "../flags/remove.ts";
import { respond } from "../invocation.ts";
import { openToChange } from "../open.ts";
import { conclude } from "../output/conclude.ts";
import { narrowDown, requireConsent } from "../prompts/consent.ts";

/** `gw clean --caches`: shows what would go, asks, deletes it, and says how much that has freed. */
export async function reviewAndCleanCaches(flags: SweepFlags): Promise<void> {
  if (flags.force || flags.purge) {
    const message =
      "`--caches` takes dirty worktrees too and never uses the trash, so `--force` and `--purge` do not apply.";
    throw new GwError("usage", message, "Leave them out.");
  }
  const repo = await openToChange({ dryRun: flags.dryRun });
  const options = { olderThan: ageLimit(repo, flags) };
  const plan = await planCacheCleaning(repo, options);
  const labelled = (results: CacheResult[]) =>
    results.map((one) => ({ ...one, name: uniqueName(repo.worktrees, one) }));
  let chosen = plan.filter(({ outcome }) => outcome === "would-clean");
  if (flags.interactive) {
    chosen = await narrowDown("Which worktrees should be cleaned?", chosen, (one) => ({
      label: uniqueName(repo.worktrees, one),
      hint: describe(one),
    }));
  }
  const skipped = plan.filter(({ reason }) => reason);
  const lines = describePlan(labelled(chosen), labelled(skipped), flags.dryRun ? "Would free" : "About to free");
  if (flags.dryRun) return respond([...chosen, ...skipped], () => print(...lines));
  if (!display.quiet || (!flags.yes && canAsk())) explain(lines.join("\n"));
  if (!chosen.length) return respond(skipped);
  await requireConsent("Delete these folders for good?", flags);
  const results = await cleanCaches(repo, chosen.map(({ path }) => path), options);
  for (const { name, path, reason } of results) {
    if (reason && chosen.some((one) => one.path === path)) note(`'${name}' is spared after all: ${reason}.`);
  }
  const cleaned = results.filter(({ outcome }) => outcome === "cleaned");
  success(`Freed ${total(cleaned)}.`);
  const readinessOf = readReadiness(repo);
  if (repo.worktrees.some((one) => readinessOf(one).lacks?.kind === "deleted")) {
    note("`gw setup <name>` makes a worktree ready again.");
  }
  conclude(results, (failed) => `${failed} worktrees were not cleaned.`);
}

function describePlan(chosen: CacheResult[], skipped: CacheResult[], verb: string): string[] {
  const width = Math.min(32, Math.max(...[...chosen, ...skipped].map(({ name }) => widthOf(name))));
  const line = (one: CacheResult): string => `  ${pad(one.name, width)}  ${one.reason ?? describe(one)}`;
  return [
    chosen.length ? `${verb} ${total(chosen)}:` : "Nothing to delete.",
    ...chosen.map(line),
    ...skipped.length ? [`Skipping ${skipped.length}:`] : [],
    ...skipped.map(line),
  ];
}

function describe({ folders, freed }: CacheResult): string {
  return `${byteSize(freed)} in ${listSome(folders, 3)}`;
}

function total(results: CacheResult[]): string {
  return `${byteSize(results.reduce((sum, { freed }) => sum + freed, 0))} in ${count(results.length, "worktree")}`;
}
