export { default as assert } from "node:assert/strict";
export { condaBin, TEST_GIT } from "./programs.ts";
export { LAYOUTS, Repo, Tree } from "./repo.ts";
export { PROJECT, Sandbox } from "./sandbox.ts";
export { Terminal } from "./terminal.ts";
export { eventually, test } from "./test.ts";
