import type { Parent } from "../declare.ts";

export function declareHook(_program: Parent): void {}
