// The commands that set up the user's shell: the function, completion and the man page. They need no repository. Each
// either prints a generated text, or installs it by a plan from `src/shell/`.

import type { Parent } from "../../declare.ts";
import { declareCompletion } from "./completion.ts";
import { declareGenerateMan } from "./generate_man.ts";
import { declareInstallShell } from "./install_shell.ts";
import { declareShellInit } from "./shell_init.ts";

export const SHELL_COMMANDS: ((program: Parent) => void)[] = [
  declareInstallShell,
  declareShellInit,
  declareCompletion,
  declareGenerateMan,
];
