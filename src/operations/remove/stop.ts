// Ends the processes in a worktree that is going, for `gw remove --stop` and `gw doctor --fix`. Whatever the user sits
// in front of is spared, since it may hold work that is in no file.

import { basename } from "../../sys/path.ts";
import { endProcesses, type ProcessEntry, readProcessTable } from "../../sys/process_family.ts";
import { readersOfOwnOutput, type RunningProcess, runsScript } from "../../sys/processes.ts";

const SHELL = /^-?((ba|da|z|k|mk|c|tc|a|fi|pw|xon|elvi)?sh|nu)(-?[\d.]+)?$/;
/** Linux cuts a program's name at 15 characters. */
const EDITOR =
  /^(([gmn]?vim?|view|nano|pico|micro|hx|helix|kak|joe|mg|ed|mcedit|gedit|kate|zed|code|codium|cursor|windsurf|idea|pycharm|webstorm|goland|neovide|xcode)\b|emacs|sublime_text|gnome-text-edit)/i;
/** These hold the terminals of other work too, whether or not one is open. */
const MULTIPLEXER = /^(tmux|screen|zellij)\b/i;

/** Sorts processes into those that gw may end and those that it spares. gw's callers and its pipeline are neither. */
export function sortProcesses(processes: RunningProcess[]): { doomed: RunningProcess[]; spared: RunningProcess[] } {
  const readers = readersOfOwnOutput(processes.map(({ pid }) => pid));
  const others = processes.filter(({ pid, isCaller }) => !isCaller && !readers.includes(pid));
  const table = others.length ? readProcessTable() : [];
  const ownEditors = ["VISUAL", "EDITOR"].map((name) => basename(Deno.env.get(name)?.split(" ")[0] ?? ""));
  const isSpared = ({ pid, name }: RunningProcess): boolean => {
    const { terminal = null, session } = table.find((one) => one.pid === pid) ?? {};
    // A script would start its server again. But the terminal closes with the first process on it.
    const isShell = SHELL.test(name) && (session === pid || !runsScript(pid));
    const isOnTerminal = terminal !== null && (isShell || ownEditors.includes(name));
    return isOnTerminal || EDITOR.test(name) || MULTIPLEXER.test(name) || hostsTerminal(table, pid, terminal);
  };
  const { doomed = [], spared = [] } = Object.groupBy(others, (one) => isSpared(one) ? "spared" : "doomed");
  return { doomed, spared };
}

/** Ends those of the processes that `find` gives which are not spared. Gives them, and any that would not end. */
export async function stopProcesses(
  find: () => Promise<RunningProcess[]>,
): Promise<{ stopped: RunningProcess[]; survivors: RunningProcess[] }> {
  const findDoomed = async (): Promise<RunningProcess[]> => sortProcesses(await find()).doomed;
  const found = await findDoomed();
  const survivors = await endProcesses(found, findDoomed);
  return { stopped: found.filter(({ pid }) => !survivors.some((one) => one.pid === pid)), survivors };
}

/** A terminal's own program, such as an emulator or an IDE, has processes below it that run on another terminal. */
function hostsTerminal(table: ProcessEntry[], pid: number, terminal: string | null): boolean {
  const family = new Set([pid]);
  for (const parent of family) for (const one of table) if (one.parent === parent) family.add(one.pid);
  return table.some((one) => family.has(one.pid) && one.terminal !== null && one.terminal !== terminal);
}
