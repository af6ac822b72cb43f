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
