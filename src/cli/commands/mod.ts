// The commands. Each file declares a command's name, help, examples, arguments and flags, and its action, which calls
// an operation and shows the result. Help, completion and the man page are made from those declarations, so a new
// command only has to be listed here.

import type { Parent } from "../declare.ts";
import { declareAdd } from "./add.ts";
import { declareAgent } from "./agent.ts";
import { declareCd } from "./cd.ts";
import { declareCheckout } from "./checkout.ts";
import { declareCheckpoint } from "./checkpoint.ts";
import { declareClean } from "./clean.ts";
import { declareClone } from "./clone.ts";
import { declareConfig } from "./config.ts";
import { declareConflicts } from "./conflicts.ts";
import { declareCopyUntracked } from "./copy_untracked.ts";
import { declareDiff } from "./diff.ts";
import { declareDoctor } from "./doctor.ts";
import { declareEnv } from "./env.ts";
import { declareExec } from "./exec.ts";
import { declareFetch } from "./fetch.ts";
import { declareFind } from "./find.ts";
import { declareHistory } from "./history.ts";
import { declareHook } from "./hook.ts";
import { declareInit } from "./init.ts";
import { declareList } from "./list.ts";
import { declareLock } from "./lock.ts";
import { declareMerge } from "./merge.ts";
import { declareMove } from "./move.ts";
import { declarePr } from "./pr.ts";
import { declarePrune } from "./prune.ts";
import { declarePull } from "./pull.ts";
import { declareRemove } from "./remove.ts";
import { REPOS_COMMANDS } from "./repos/mod.ts";
import { declareRewind } from "./rewind.ts";
import { declareRoot } from "./root.ts";
import { declareSetup } from "./setup.ts";
import { SHELL_COMMANDS } from "./shell/mod.ts";
import { declareSpare } from "./spare.ts";
import { declareSync } from "./sync.ts";
import { declareTrash } from "./trash.ts";
import { declareTrust } from "./trust.ts";
import { declareRedo, declareUndo } from "./undo.ts";
import { declareUpdate } from "./update.ts";

/** Every command, in the order of the manual. */
export const COMMANDS: ((program: Parent) => void)[] = [
  declareAdd,
  declareCd,
  declareList,
  declareUpdate,
  declareRemove,
  declareClean,
  declareUndo,
  declarePr,
  declareClone,
  declareInit,
  declareCheckout,
  declareFind,
  declareRoot,
  declareDiff,
  declareConflicts,
  declarePull,
  declareFetch,
  declareSync,
  declareCopyUntracked,
  declareExec,
  declareMerge,
  declarePrune,
  declareCheckpoint,
  declareRewind,
  declareHistory,
  declareRedo,
  declareTrash,
  declareMove,
  declareLock,
  declareDoctor,
  declareConfig,
  declareSpare,
  declareTrust,
  declareHook,
  declareSetup,
  declareEnv,
  declareAgent,
  ...SHELL_COMMANDS,
  ...REPOS_COMMANDS,
];
