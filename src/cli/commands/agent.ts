import type { Parent } from "../declare.ts";

export function declareAgent(_program: Parent): void {}
