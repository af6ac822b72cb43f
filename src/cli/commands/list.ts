import { git } from "../../git/run.ts";
import { branchSetting } from "../../repository/branch_config.ts";
import type { Repository } from "../../repository/repository.ts";
import { judgeWithProgress, judgeWorktrees } from "../../status/judge.ts";
import { type ListOptions, listWorktrees } from "../../status/list.ts";
import { hasFilters, passesFilters } from "../../status/states.ts";
import { GwError } from "../../sys/errors.ts";
import { LiveLines } from "../../ui/live.ts";
import { note, print, printRaw } from "../../ui/messages.ts";
import { painter } from "../../ui/style.ts";
import { display, isCapable, printable, terminalSize } from "../../ui/terminal.ts";
import { type Row, worktreeLines, worktreeTable } from "../../ui/worktree_table.ts";
import { declare, type Parent } from "../declare.ts";
import { withFilters } from "../flags/filters.ts";
import { changeFolder, respond } from "../invocation.ts";
import { open } from "../open.ts";

export function declareList(program: Parent): void {
  withFilters(declare(program, "list", {
    group: "Everyday",
    summary: "Show the worktrees and how they stand",
    description:
      "Show every worktree with its state: a table on a terminal, one whole line each in a pipe. The table marks the " +
      "current one with a star, counts the commits ahead of (↑) and behind (↓) the upstream, and gives the time " +
      "since the last use. Filters combine.",
    examples: [["gw list", "see what is open"], ["gw list --merged --clean --json", "finished work, for a script"]],
    completes: ["files"],
  }))
    .alias("ls")
    .argument("[path]", "a folder of another repository")
    .option("--fast", "skip everything that needs a look at the files")
    .option("--porcelain", "print git's own format")
    .action((path, options) => {
      if (path !== undefined) changeFolder(path);
      return list(options);
    });
}

export async function list(options: ListOptions & { porcelain?: true }): Promise<void> {
  if (options.fast && (options.dirty || options.clean)) {
    throw new GwError("usage", "`--dirty` and `--clean` need a look at the files.", "Leave out `--fast`.");
  }
  const repo = await open();
  if (options.porcelain && !display.json) return await printPorcelain(repo, options);
  if (!display.json && isCapable(Deno.stdout)) return await showTable(repo, options);
  const statuses = await listWorktrees(repo, options);
  respond(statuses, () => print(...worktreeLines(statuses)));
}

async function showTable(repo: Repository, options: ListOptions): Promise<void> {
  const rows = new Map(repo.worktrees.map((worktree): [unknown, Row] => {
    const base = branchSetting(repo, worktree.branch, "gwBase");
    return [worktree, { ...worktree, parent: base === repo.defaultBranch ? null : base }];
  }));
  const render = (shown: Row[]): string[] => worktreeTable(shown, terminalSize().columns, painter(Deno.stdout));
  const judge = async () => {
    // Rows that a filter may yet take out, and lines between those of --verbose, would only flicker.
    if (hasFilters(options) || display.verbose) {
      return await judgeWithProgress(repo, repo.worktrees, { fast: options.fast });
    }
    using live = new LiveLines(() => render([...rows.values()]));
    return await judgeWorktrees(repo, repo.worktrees, {
      fast: options.fast,
      onVerdict({ worktree, status }) {
        Object.assign(rows.get(worktree) ?? {}, { status });
        live.refresh();
      },
    });
  };
  const shown = (await judge()).filter(({ status }) => passesFilters(status, options)).map(({ worktree, status }) => ({
    ...worktree,
    ...rows.get(worktree),
    status,
  }));
  if (shown.length) printRaw(`${render(shown).join("\n")}\n`);
  else if (hasFilters(options)) note("No worktree matches.");
  else note("There are no worktrees yet. `gw add <branch>` creates one.");
  if (shown.some(({ status }) => status.prunable)) {
    note("A prunable worktree's folder is gone: `gw repair` finds a moved one, and `gw prune` clears the record.");
  }
}

async function printPorcelain(repo: Repository, options: ListOptions): Promise<void> {
  const passing = hasFilters(options) ? await listWorktrees(repo, options) : null;
  const blocks = (await git(repo.root, ["worktree", "list", "--porcelain"])).split(/\n\n(?=worktree )/)
    .filter((block) => passing?.some(({ path }) => block.startsWith(`worktree ${path}\n`)) ?? true);
  const text = blocks.map((block) => `${block.trimEnd()}\n\n`).join("");
  printRaw(Deno.stdout.isTerminal() ? text.replace(/.+/g, printable) : text);
}
