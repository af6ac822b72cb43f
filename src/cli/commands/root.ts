import { discoverWorkspace } from "../../repository/discover.ts";
import { printPath } from "../../ui/messages.ts";
import { declare, type Parent } from "../declare.ts";
import { invocation, respond } from "../invocation.ts";

export function declareRoot(program: Parent): void {
  declare(program, "root", {
    group: "Go",
    summary: "Print the root of the workspace",
    examples: [['cd "$(gw root)"', "go to the folder that holds .gw/config.json"]],
  }).action(showRoot);
}

export function showRoot(): void {
  const { root, layout, gitDir } = discoverWorkspace(invocation.cwd);
  respond({ root, layout, gitDir }, () => printPath(root));
}
