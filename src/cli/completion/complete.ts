// Answers Tab. The shell's completion script passes the line up to the cursor. `split_line.ts` splits it into words,
// and `walk_graph.ts` follows those through the declared commands to learn what belongs at the cursor.
// `live_candidates.ts` reads worktrees, branches and the like from the repository, and this file formats them for the
// shell. Tab must feel instant, so each part is only loaded when it is needed, and nothing uses the network.

import { quoteText } from "../../shell/syntax.ts";
import { expandHome, resolve } from "../../sys/path.ts";
import { printRaw } from "../../ui/messages.ts";
import { printable } from "../../ui/terminal.ts";
import { invocation } from "../invocation.ts";
import { liveCandidates } from "./live_candidates.ts";
import type { Candidate, Offer } from "./offer.ts";
import { escapeWithin, type Line, splitLine } from "./split_line.ts";

/** Commands whose one argument is a worktree, for which Tab is answered without loading the command graph. */
export const GOING_COMMANDS: readonly string[] = ["cd", "go", "find"];

/**
 * Answers `gw __complete <format> <line up to the cursor> [the part that bash will replace]` with `files`, `folders`,
 * or `words` followed by one candidate a line. Installed scripts rely on this, so it must not change.
 */
export async function complete([format = "", text = "", replaced]: string[]): Promise<void> {
  const line = splitLine(text);
  const offer = await offerFor(line);
  const { fixed = [], source, lead = "", folders = [] } = offer.setting ? await valuesOf(offer.setting, offer) : offer;
  // Nushell has no way to ask for folders alone.
  if (source === "files" || (source === "folders" && format !== "nu")) return printRaw(`${source}\n`);
  const cwd = resolve(invocation.cwd, ...folders.map(expandHome));
  // A broken repository or setting is no reason to print an error into the line that is being typed.
  const live = source ? await liveCandidates(source, cwd, line.current.slice(lead.length)).catch(() => []) : [];
  const seen = new Set<string>();
  const candidates = [...fixed, ...live]
    .filter(({ word }) => word && printable(word) === word && !seen.has(word) && seen.add(word))
    .map(({ word, description = "" }) => ({ word: lead + word, description: printable(description) }));
  printRaw(["words", ...formatFor(format, candidates, line, replaced), ""].join("\n"));
}

async function offerFor({ words, current }: Line): Promise<Offer> {
  const args = words.slice(words.findIndex((word) => !/^\w+=/.test(word)) + 1);
  if (args.length === 1 && GOING_COMMANDS.includes(args[0] ?? "") && !current.startsWith("-")) {
    return { source: "worktrees" };
  }
  const [{ buildProgram }, { walkGraph }] = await Promise.all([import("../program.ts"), import("./walk_graph.ts")]);
  return walkGraph(buildProgram(), args, current);
}

async function valuesOf(setting: string, { folders }: Offer): Promise<Offer> {
  const { settingKey, settingValues } = await import("../../config/schema.ts");
  const key = settingKey(setting);
  const values = key ? settingValues(key) : [];
  return Array.isArray(values) ? { fixed: values.map((word) => ({ word })) } : { source: values, folders };
}

/** zsh and fish match and quote for themselves, by the user's own rules. */
function formatFor(format: string, candidates: Required<Candidate>[], line: Line, replaced?: string): string[] {
  if (format === "fish") return candidates.map(({ word, description }) => `${word}\t${description}`);
  if (format === "zsh") {
    return candidates.map(({ word, description }) =>
      word.replace(/[\\:]/g, "\\$&") + (description && `:${description}`)
    );
  }
  if (format === "nu" || format === "pwsh") {
    return candidates.filter(({ word }) => word.startsWith(line.current)).map(({ word, description }) =>
      `${/^[\w./=+~-]+$/.test(word) ? word : quoteText(format, word)}\t${description}`
    );
  }
  const matches = candidates.map(({ word }) => word).filter((word) => word.startsWith(line.current));
  if (format !== "bash") return matches;
  // bash replaces only what follows the last `=`, `:` or open quote.
  const kept = replaced === undefined ? 0 : line.current.length - splitLine(replaced, line.quote).current.length;
  return matches.map((word) => escapeWithin(line.quote, word.slice(kept)));
}
