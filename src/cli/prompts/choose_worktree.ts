import { homeWorktree, type Repository } from "../../repository/repository.ts";
import type { Worktree } from "../../repository/worktrees.ts";
import { judgeWorktrees } from "../../status/judge.ts";
import { previewWorktree } from "../../status/preview.ts";
import { GwError } from "../../sys/errors.ts";
import { chooseOne } from "../../ui/questions.ts";
import { canAsk, isCapable } from "../../ui/terminal.ts";
import type { Row } from "../../ui/worktree_table.ts";
import { openQuietly } from "../open.ts";
import { answered } from "./consent.ts";

/** Opens the picker on `candidates`. */
export async function pick(repo: Repository, candidates: Worktree[]): Promise<Worktree> {
  const worktrees = repo.worktrees.filter(({ path }) => candidates.some((one) => one.path === path));
  if (!isCapable(Deno.stderr)) {
    return answered(await chooseOne("Go to which worktree?", worktrees.map((value) => ({ value, label: value.name }))));
  }
  const { pickWorktree } = await import("../../ui/picker.ts");
  const rows: (Row & Worktree)[] = worktrees.map((worktree) => ({ ...worktree }));
  const picked = await pickWorktree({
    rows,
    preview: ({ path }) => previewWorktree(path),
    watch(changed) {
      // The user may pick before the states are in, and then nobody cares how this ends.
      judgeWorktrees(repo, worktrees, {
        onVerdict({ worktree, status }) {
          Object.assign(rows[worktrees.indexOf(worktree)] ?? {}, { status });
          changed();
        },
      }).catch(() => {});
    },
  });
  return answered(worktrees.find(({ path }) => path === picked?.path) ?? null);
}

/** What `gw cd` does with no query. */
export async function pickOrDefault(): Promise<Worktree> {
  const repo = await openQuietly({ tolerant: true });
  const chosen = canAsk() && repo.worktrees.length ? await pick(repo, repo.worktrees) : homeWorktree(repo);
  if (chosen) return chosen;
  throw new GwError(
    "not-found",
    "The default branch has no worktree.",
    `\`gw add ${repo.defaultBranch ?? "<branch>"}\` creates it.`,
  );
}
