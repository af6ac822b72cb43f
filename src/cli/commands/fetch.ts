import { fetchAll } from "../../repository/fetch_all.ts";
import { listWorktrees } from "../../status/list.ts";
import { note, print } from "../../ui/messages.ts";
import { display } from "../../ui/terminal.ts";
import { declare, type Parent } from "../declare.ts";
import { respond } from "../invocation.ts";
import { open, openToChange } from "../open.ts";
import { pull } from "./pull.ts";

export function declareFetch(program: Parent): void {
  declare(program, "fetch", {
    group: "Keep current",
    summary: "Fetch all remotes, and say what that means for each worktree",
    description: "Run `git fetch --all --prune`, then name the worktrees that are behind, gone or merged.",
    examples: [["gw fetch", "see what has happened on the remote"], ["gw fetch --rebase", "then go on as gw pull"]],
  })
    .option("--rebase", "then rebase this branch onto its upstream")
    .action(fetch);
}

export async function fetch({ rebase }: { rebase?: true }): Promise<void> {
  const repo = await (rebase ? openToChange() : open());
  await fetchAll(repo);
  const news = (await listWorktrees(repo, { fast: true })).filter(({ behind, gone, merged }) =>
    behind || gone || merged
  );
  if (!display.json) {
    print(
      ...news.map(({ name, states }) =>
        `${name}: ${states.filter((word) => /^(behind|gone|merged)/.test(word)).join(", ")}`
      ),
    );
  }
  if (!news.length) note("No worktree is behind, gone or merged.");
  if (rebase) await pull(repo, {});
  else respond(news);
}
