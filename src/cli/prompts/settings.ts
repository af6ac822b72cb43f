import type { SettingChanges } from "../../config/edit.ts";
import { importableIn } from "../../config/import/sources.ts";
import { proposeSettings } from "../../config/propose.ts";
import { explain } from "../../ui/messages.ts";
import { askText, chooseMany, chooseOne } from "../../ui/questions.ts";
import { commaList } from "../flags/option_values.ts";
import { answered } from "./consent.ts";

/** Asks for the settings that the flags left open, with what the worktree at `path` suggests. */
export async function askForSettings(
  path: string | undefined,
  given: SettingChanges,
  strategy: string,
): Promise<SettingChanges> {
  const { files, install } = path ? await proposeSettings(path) : { files: [], install: null };
  const changes = { ...given };
  for (const { tool, file } of path ? importableIn(path) : []) {
    explain(`This project has a set-up for ${tool} in ${file}. \`gw init --import\` takes it over.`);
  }
  if (!changes.autoCopyFiles) {
    const question = "Which files should each new worktree get?";
    const chosen = files.length
      ? answered(await chooseMany(question, files.map((file) => ({ value: file, label: file }))))
      : commaList(answered(await askText(`${question} (a,b or nothing)`)));
    if (chosen.length) changes.autoCopyFiles = chosen;
  }
  if (!changes["hooks.checkout.post"]) {
    const command = answered(await askText("Which command makes a new worktree ready? (or nothing)", install ?? ""));
    if (command) changes["hooks.checkout.post"] = [command];
  }
  const strategies = [...new Set([strategy, "merge", "rebase"])].map((value) => ({ value, label: value }));
  changes.updateStrategy ??= answered(await chooseOne("How should gw update bring commits in?", strategies));
  return changes;
}
