import {
  findOperation,
  isRepair,
  lastOperation,
  lastUndo,
  operationsHere,
  type PassedOver,
} from "../../operations/undo/last.ts";
import { lastRemoval } from "../../operations/undo/restore.ts";
import type { Repository } from "../../repository/repository.ts";
import { GwError, toFailure } from "../../sys/errors.ts";
import { cmd, listSome } from "../../sys/words.ts";
import { type HistoryEntry, isUndoOrRedo, lastChangeOf, readHistory } from "../../transaction/log/history.ts";
import type { OperationRecord } from "../../transaction/log/record.ts";
import { recover } from "../../transaction/recovery.ts";
import { readTrash } from "../../transaction/trash/entries.ts";
import { ago } from "../../ui/format.ts";
import { explain, note, warn } from "../../ui/messages.ts";
import { confirm } from "../../ui/questions.ts";
import { canAsk, display } from "../../ui/terminal.ts";
import { declare, type Parent } from "../declare.ts";
import { restoreAndTell, reverseAndTell } from "../flows/undo.ts";
import { respond } from "../invocation.ts";
import { open, openQuietly, openToChange } from "../open.ts";
import { summarize } from "../output/history.ts";
import { declined } from "../prompts/consent.ts";

type UndoFlags = { last?: true; as?: string; cd: boolean; dryRun?: true };

const MOST_PASSED_OVER = 5;

export function declareUndo(program: Parent): void {
  const command = declare(program, "undo", {
    group: "Everyday",
    summary: "Take back a removal, an update, a merge or a move",
    description:
      "With --last, take back the newest operation that ran in this worktree, changed it or sent you here; " +
      "repeat it to go further back. Without, bring back what was last removed. Later work is never overwritten.",
    examples: [
      ["gw undo --last", "take back an update, a merge, an add or a move"],
      ["gw undo", "bring back what the last remove, clean or prune took"],
      ["gw undo spike --as spike-2", "restore a worktree under another name"],
    ],
    completes: ["trash"],
  });
  command
    .argument("[name]", "an id from gw history, or a name, branch or id from gw trash")
    .addOption(
      command.createOption("--last", "take back the newest operation that concerns this worktree").conflicts("as"),
    )
    .option("--as <name>", "restore a worktree under this name, on a branch of this name")
    .option("--no-cd", "leave the shell where it is")
    .option("-n, --dry-run", "show the plan and change nothing")
    .action((name, flags) => undoCommand(name, flags).catch((error) => pointToCheckpoint(error, name)));
}

export function declareRedo(program: Parent): void {
  declare(program, "redo", {
    group: "Take back",
    summary: "Take back the last undo",
    examples: [["gw redo", "have again what gw undo --last took back"]],
  })
    .option("--no-cd", "leave the shell where it is")
    .option("-n, --dry-run", "show the plan and change nothing")
    .action(async (flags) => {
      const repo = await openToChange({ tolerant: true, dryRun: flags.dryRun });
      const entry = lastUndo(repo);
      if (!entry) {
        throw new GwError("not-found", "There is nothing to redo here.", "`gw history` lists the operations.");
      }
      await reverseAndTell(repo, entry, "redo", flags);
    });
}

/** Throws `error`, and if there was nothing to undo but a checkpoint has lost work, says that too. */
async function pointToCheckpoint(error: unknown, name: string | undefined): Promise<never> {
  if (!(error instanceof GwError) || error.code !== "not-found" || error.results) throw error;
  const hint = await describeHelpful(await openQuietly({ tolerant: true }), name);
  throw hint ? new GwError(error.code, error.message, `${hint} ${error.hint}`) : error;
}

/** Null if no checkpoint would help, or if that cannot be told. */
async function describeHelpful(repo: Repository, name: string | undefined): Promise<string | null> {
  const { findHelpful } = await import("../../operations/rewind/choose.ts");
  const found = await findHelpful(repo, name).catch((error) => void toFailure(error));
  if (!found) return null;
  const { timeline: { name: owner, worktree }, checkpoint } = found;
  const lost = worktree ? `work that has disappeared from '${owner}'` : `'${owner}', which is gone`;
  return `A checkpoint has ${lost}. ${cmd`gw rewind ${worktree ? owner : checkpoint.id}`} brings it back.`;
}

async function undoCommand(name: string | undefined, flags: UndoFlags): Promise<void> {
  if (flags.last && name !== undefined) {
    throw new GwError("usage", "`--last` takes no name.", `Give either \`--last\` or ${cmd`gw undo ${name}`}.`);
  }
  const repo = await open({ tolerant: true });
  const named = name === undefined ? undefined : findOperation(readHistory(repo.workspace), name);
  if (flags.last || named) return await undoOperation(repo, named, flags);
  const newer = name === undefined && flags.as === undefined ? operationsSinceRemoval(repo) : [];
  const meant = newer.length && canAsk() && !display.json && !display.quiet ? lastOperation(repo).entry : undefined;
  if (meant && newer.some(({ record }) => record.id === meant.record.id)) {
    const { commandLine, time } = meant.record;
    // After an agent's accident, that is what the user is after, and not the add that made the worktree.
    const helpful = await describeHelpful(repo, undefined);
    if (helpful) explain(helpful);
    explain(`The newest operation here is \`${commandLine}\`, ${ago(time)}.`);
    if (flags.dryRun || await confirm("Undo that?", false)) return await undoOperation(repo, meant, flags);
    const removal = lastRemoval(readTrash(repo.workspace).entries);
    if (
      !removal || !await confirm(`Bring back '${removal.name}', removed ${ago(removal.removedAt)}, instead?`, false)
    ) throw declined();
  } else if (newer.length) {
    const lines = listSome(newer.map(({ record }) => `\`${record.commandLine}\` (${record.id})`), 3);
    warn(
      `A plain \`gw undo\` only reverses removals, and leaves these newer operations: ${lines}.`,
      "`gw undo --last` or `gw undo <id>` takes one back.",
    );
  }
  await restoreAndTell(repo, name, flags);
}

/** The operations in effect that a plain `gw undo` reaches back past, or reverses only in part. */
function operationsSinceRemoval({ workspace }: Repository): HistoryEntry[] {
  const removal = lastRemoval(readTrash(workspace).entries);
  return readHistory(workspace).entries.filter(({ record, latest, state }) => {
    const isOnlyRemoval = record.changes.every(({ change }) =>
      change.kind === "remove" || change.kind === "repoint" || (change.kind === "files" && change.entry)
    );
    return state === "done" && !isUndoOrRedo(record) && !isRepair(record) && !isOnlyRemoval &&
      (record.id === removal?.batch || lastChangeOf(latest) > (removal?.order ?? 0));
  });
}

async function undoOperation(repo: Repository, named: HistoryEntry | undefined, flags: UndoFlags): Promise<void> {
  const isHere = ({ id }: OperationRecord): boolean => (named ?? newest)?.record.id === id;
  const newest = operationsHere(repo, readHistory(repo.workspace)).find(({ record }) => !record.recovers);
  const recovered = flags.dryRun ? [] : await recover(repo);
  // What was cut short has just been reversed, and the user does not mean an older operation too.
  const [cutShort] = recovered.filter((record) => isHere(record) && !isUndoOrRedo(record) && !record.stands);
  if (cutShort) return respond({ ...summarize(cutShort), state: "interrupted", changes: [], notes: [] });
  const { entry, passedOver } = named ? { entry: named, passedOver: [] } : lastOperation(repo);
  passedOver.slice(0, MOST_PASSED_OVER).forEach((one) => note(describePassedOver(one)));
  if (passedOver.length > MOST_PASSED_OVER) note(`Passed over ${passedOver.length - MOST_PASSED_OVER} more.`);
  if (!entry) {
    const hint = "`gw history` lists the operations of all worktrees, and `gw undo <id>` takes one back.";
    throw new GwError("not-found", "There is nothing to undo in this worktree.", hint);
  }
  const { id, commandLine } = entry.record;
  if (entry.state !== "done") {
    const [what, hint] = entry.state === "undone"
      ? [
        "has been undone already",
        entry.latest.id === id
          ? "`gw redo` takes the last undo back."
          : `${cmd`gw undo ${entry.latest.id}`} redoes it.`,
      ]
      : ["was interrupted, and changed nothing", "`gw history` lists the other operations."];
    throw new GwError("wrong-state", `\`${commandLine}\` ${what}.`, hint);
  }
  await reverseAndTell(repo, entry, entry.record.command === "undo" ? "redo" : "undo", flags);
}

function describePassedOver(passed: PassedOver): string {
  const line = `\`${passed.commandLine}\``;
  if (!("id" in passed)) {
    const why =
      { interrupted: "was interrupted", unrecorded: "cannot be undone", idle: "changed nothing" }[passed.reason];
    return `Passed over ${line}, which ${why}.`;
  }
  const what = passed.reason === "repair" ? `a repair by ${line}` : `the recovery of the interrupted ${line}`;
  return `Passed over ${what}. ${cmd`gw undo ${passed.id}`} takes that back.`;
}
