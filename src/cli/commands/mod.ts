import type { Parent } from "../declare.ts";
import { declareCd } from "./cd.ts";
import { REPOS_COMMANDS } from "./repos/mod.ts";
import { declareRoot } from "./root.ts";
import { SHELL_COMMANDS } from "./shell/mod.ts";

/** Every command, in the order of the manual. */
export const COMMANDS: ((program: Parent) => void)[] = [
  declareCd,
  declareRoot,
  ...SHELL_COMMANDS,
  ...REPOS_COMMANDS,
];
