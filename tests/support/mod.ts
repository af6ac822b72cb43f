export { default as assert } from "node:assert/strict";
export { eventually } from "./eventually.ts";
export { condaBin, TEST_GIT } from "./programs.ts";
export { LAYOUTS, Repo, Tree } from "./repo.ts";
export { PROJECT, Sandbox } from "./sandbox.ts";
export { Terminal } from "./terminal.ts";
export { test } from "./test.ts";
