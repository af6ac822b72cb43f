import type { Parent } from "../../declare.ts";

export const SHELL_COMMANDS: ((program: Parent) => void)[] = [];
