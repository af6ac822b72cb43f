import type { Parent } from "../declare.ts";

export function declareDiff(_program: Parent): void {}
