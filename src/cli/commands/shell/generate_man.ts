import { printRaw } from "../../../ui/messages.ts";
import { declare, type Parent } from "../../declare.ts";
import { respond } from "../../invocation.ts";

export function declareGenerateMan(program: Parent): void {
  declare(program, "generate-man", {
    group: "Set up",
    summary: "Print the man page",
    examples: [["gw generate-man > ~/.local/share/man/man1/gw.1", "install it for `man gw`"]],
  }).action(async () => {
    const page = (await import("../../manual/man_page.ts")).manPage(program);
    respond({ page }, () => printRaw(page));
  });
}
