import type { Parent } from "../declare.ts";

export function declareConflicts(_program: Parent): void {}
