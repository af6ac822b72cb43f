// Ends the processes in a worktree that is going, for `gw remove --stop` and `gw doctor --fix`. Whatever the user sits
// in front of is spared, since it may hold work that is in no file.

import { basename } from "../../sys/path.ts";
import { endProcesses, type ProcessEntry, readProcessTable } from "../../sys/process_family.ts";
import { argumentsReader, readersOfOwnOutput, type RunningProcess } from "../../sys/processes.ts";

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
  if (!others.length) return { doomed: [], spared: [] };
  const table = readProcessTable();
  const argumentsOf = argumentsReader();
  const ownEditors = ["VISUAL", "EDITOR"].map((name) => basename(Deno.env.get(name)?.split(" ")[0] ?? ""));
  const entryOf = (pid: number): ProcessEntry | undefined => table.find((one) => one.pid === pid);
  const isInteractive = ({ pid, name }: RunningProcess): boolean => {
    const { terminal, parent } = entryOf(pid) ?? {};
    // A script, as in `bash dev.sh`, would start its server again. But a terminal closes with its first process.
    const runsScript = /^([^-+]|-c$)/.test(argumentsOf(pid)[1] ?? "");
    const isFirst = entryOf(parent ?? 0)?.terminal !== terminal;
    const isShell = SHELL.test(name) && (isFirst || !runsScript);
    return Boolean(terminal && (isShell || ownEditors.includes(name))) || EDITOR.test(name) || MULTIPLEXER.test(name);
  };
  const interactive = others.filter(isInteractive).map(({ pid }) => pid);
  // An editor loses its terminal if the program that started it ends. A terminal's own program, such as an emulator or
  // an IDE, is known by having processes below it that run on another terminal than it does.
  const isSpared = ({ pid }: RunningProcess): boolean =>
    interactive.includes(pid) ||
    descendantsOf(table, pid).some((one) =>
      one.terminal && (interactive.includes(one.pid) || one.terminal !== entryOf(pid)?.terminal)
    );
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

function descendantsOf(table: ProcessEntry[], pid: number): ProcessEntry[] {
  const found = new Set(table.filter(({ parent }) => parent === pid));
  for (const { pid } of found) for (const one of table) if (one.parent === pid) found.add(one);
  return [...found];
}
