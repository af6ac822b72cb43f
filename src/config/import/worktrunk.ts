import { exists } from "../../sys/files.ts";
import { join } from "../../sys/path.ts";
import { parseToml } from "../../sys/toml.ts";
import { ALL_IGNORED, type HookKey } from "../schema.ts";
import { type Command, placeholderClash, type Project, show, type Translation } from "./translation.ts";

/** In the order in which Worktrunk runs them. */
const HOOKS: Record<string, HookKey[]> = {
  "pre-start": ["hooks.checkout.post"],
  "pre-create": ["hooks.checkout.post"],
  "post-create": ["hooks.checkout.post"],
  "post-start": ["hooks.checkout.background"],
  "post-switch": ["hooks.checkout.background", "hooks.enter.post"],
  "pre-merge": ["hooks.merge.pre"],
  "post-merge": ["hooks.merge.post"],
  "pre-remove": ["hooks.remove.pre"],
  "post-remove": ["hooks.remove.post"],
};
const OTHER_HOOKS = ["pre-switch", "pre-commit", "post-commit"];

/** Worktrunk's `.config/wt.toml`. */
export function translateWorktrunk(text: string, path: string, project: Project): Translation {
  const file = parseToml(text, path);
  const result: Translation = { taken: [], skipped: [], notes: [] };
  // post-create was the blocking hook until pre-start replaced it, and has since come back as a name for post-start.
  const isNewName = "pre-start" in file || "pre-create" in file;
  for (const [hook, usual] of Object.entries(HOOKS).filter(([hook]) => hook in file)) {
    const keys: HookKey[] = hook === "post-create" && isNewName ? ["hooks.checkout.background"] : usual;
    for (const step of [file[hook]].flat()) {
      const before = result.taken.length;
      for (const [from, value] of leaves(hook, step)) takeCommand(result, from, value, keys, project);
      if (result.taken.slice(before).filter(({ key }) => key === "hooks.checkout.background").length > 1) {
        result.notes.push(`gw runs the commands of ${hook} one after another. End a server's command with \`&\`.`);
      }
    }
  }
  for (const [name, table] of Object.entries(file).filter(([name]) => !(name in HOOKS))) {
    for (const [from, value] of [table].flat().flatMap((step) => leaves(name, step))) {
      const isExclusion = from === "step.copy-ignored.exclude";
      for (const item of isExclusion ? [value].flat() : [value]) {
        if (isExclusion && typeof item === "string" && item[0] !== "!") {
          result.taken.push({ from, key: "copyExclude", value: item });
        } else {
          const reason = `gw has no such ${OTHER_HOOKS.includes(name) ? "hook" : isExclusion ? "pattern" : "setting"}`;
          result.skipped.push({ from, value: show(item), reason });
        }
      }
    }
  }
  return result;
}

/** The values in nested tables, by their dotted names. */
function leaves(name: string, value: unknown): [string, unknown][] {
  if (typeof value !== "object" || value === null || Array.isArray(value)) return [[name, value]];
  return Object.entries(value).flatMap(([inner, item]) => leaves(`${name}.${inner}`, item));
}

function takeCommand(result: Translation, from: string, value: unknown, keys: HookKey[], project: Project): void {
  if (typeof value !== "string") {
    return void result.skipped.push({ from, value: show(value), reason: "it is no command" });
  }
  const isCreation = keys.every((key) => key.startsWith("hooks.checkout."));
  if (isCreation && /^wt step copy-ignored( --require-include| --force)*$/.test(value.trim())) {
    if (value.includes("--require-include") || exists(join(project.folder, ".worktreeinclude"))) {
      result.notes.push(`${from} needs no hook: gw copies what .worktreeinclude names by itself.`);
    } else result.taken.push({ from, key: "autoCopyFiles", value: ALL_IGNORED });
    return;
  }
  // gw itself ends background commands when their worktree is removed.
  const untethered = keys.join() === "hooks.checkout.background"
    ? value.replace(/^wt step tether (?:-C ([\w./-]+) )?-- /, (_, folder) => folder ? `cd ${folder} && ` : "")
    : value;
  const hook = translateTemplate(untethered, keys, project);
  if ("reason" in hook) return void result.skipped.push({ from, value, reason: hook.reason });
  result.taken.push(...keys.map((key) => ({ from, key, value: hook.command })));
  if (hook.command.includes("{port}")) {
    result.notes.push("{{ branch | hash_port }} became {port}, which is in the same range but is another number.");
  }
}

/** Replaces only the expressions that have an equal among gw's placeholders. */
function translateTemplate(template: string, keys: HookKey[], project: Project): Command {
  const baseIn = (event: string) => keys.every((key) => key.startsWith(`hooks.${event}.`)) ? "{base}" : null;
  const equals = new Map([
    ["branch", "{branch}"],
    ["worktree_path", "{path}"],
    ["repo_path", "{root}"],
    ["primary_worktree_path", project.home],
    ["branch|hash_port", "{port}"],
    ["base", baseIn("checkout")],
    ["target", baseIn("merge")],
  ]);
  const expression = /\$?\{\{[^]*?(?:\}\}|$)|\{%[^]*?(?:%\}|$)|\{#(?:(?!\{#)[^])*?#\}/g;
  const equalOf = (found: string) => equals.get(found.replace(/^\{\{|\}\}$|\s/g, ""));
  const unknown = template.match(expression)?.find((found) => !equalOf(found));
  if (unknown) return { reason: `gw has no placeholder for ${unknown}` };
  if (/(^|[;&|(]\s*)wt\s/m.test(template)) return { reason: "it calls Worktrunk" };
  const clash = placeholderClash(template, project);
  return clash ? { reason: clash } : { command: template.replace(expression, (found) => equalOf(found) ?? found) };
}
