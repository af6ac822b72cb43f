import type { Command } from "@commander-js/extra-typings";
import type { Filters } from "../../status/states.ts";

/** Adds the filters that `list`, `find` and `exec` share. */
export function withFilters(command: Command): Command<[], Filters> {
  return command
    .option("--dirty", "only those with uncommitted changes")
    .option("--clean", "only those without uncommitted changes")
    .option("--ahead", "only those ahead of their upstream, or with unpushed commits")
    .option("--behind", "only those behind their upstream")
    .option("--gone", "only those whose upstream is gone")
    .option("--merged", "only those merged into their base or the default branch");
}
