import type { Parent } from "../../declare.ts";

export const REPOS_COMMANDS: ((program: Parent) => void)[] = [];
