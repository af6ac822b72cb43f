import type { Listed } from "../../operations/rewind/still_lost.ts";
import { previewRewind } from "../../operations/rewind/preview.ts";
import type { Repository } from "../../repository/repository.ts";
import { Picker } from "../../ui/picker.ts";
import { describePreview } from "../../ui/preview.ts";
import { chooseOne } from "../../ui/questions.ts";
import { painter } from "../../ui/style.ts";
import { layOutTable, type Span } from "../../ui/table.ts";
import { isCapable } from "../../ui/terminal.ts";
import { CHECKPOINT_COLUMNS, checkpointCells } from "../output/checkpoints.ts";
import { answered } from "./consent.ts";

/** Lets the user pick a checkpoint, and shows for each what a rewind would change. */
export async function pickCheckpoint(repo: Repository, listed: Listed[], only?: string[]): Promise<Listed> {
  const textOf = (one: Listed): string => checkpointCells(one).flat().map(([text]) => text).join(" ");
  if (!isCapable(Deno.stderr)) {
    return answered(await chooseOne("Rewind to which?", listed.map((value) => ({ value, label: textOf(value) }))));
  }
  const picker = new Picker<Listed>({
    prompt: "Rewind to: ",
    footers: ["↑↓ move · enter rewind · pgup/pgdn scroll · esc cancel", "enter rewind · esc cancel"],
    noMatch: "No checkpoint matches.",
    searchText: textOf,
    drawList(visible, { current, width }) {
      const rows = visible.map((one): Span[][] => {
        const [, ...rest] = checkpointCells(one);
        return [[one === current ? [`❯ ${one.checkpoint.id}`, "cyan"] : [`  ${one.checkpoint.id}`]], ...rest];
      });
      return layOutTable(CHECKPOINT_COLUMNS, rows, width, painter(Deno.stderr)).slice(1);
    },
    title: ({ timeline: { name, worktree } }) => [[
      worktree ? `What a rewind would change in '${name}'` : `'${name}' would be rebuilt, with these uncommitted files`,
      "bold",
    ]],
    async preview(one) {
      const preview = await previewRewind(repo, one, only);
      return preview.patch?.length ? describePreview(preview) : [[["  No file differs.", "dim"]]];
    },
  });
  picker.show(listed, Math.max(0, listed.findIndex(({ stillLost }) => stillLost)));
  return answered(await picker.choose() ? picker.current ?? null : null);
}
