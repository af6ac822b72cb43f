import { shellQuote } from "../sys/words.ts";

/** The variable that carries each placeholder's value. */
export const PLACEHOLDERS: Record<string, string> = {
  path: "GW_PATH",
  worktreePath: "GW_PATH",
  branch: "GW_BRANCH",
  root: "GW_ROOT",
  gitRoot: "GW_ROOT",
  workspace_root: "GW_ROOT",
  event: "GW_EVENT",
  name: "GW_NAME",
  worktree: "GW_NAME",
  base: "GW_BASE",
  port: "GW_PORT",
  slug: "GW_SLUG",
};

/** Gives the placeholder's name, or the number in `{port+1}`. */
const PLACEHOLDER = new RegExp(`\\{(?:(${Object.keys(PLACEHOLDERS).join("|")})|port ?\\+ ?(\\d))\\}`, "y");
const HERE_DOCUMENT = /<<(-?)[ \t]*((?:'[^']*'|"[^"]*"|[^\s;&|<>()'"])+)/y;
/** The end of `bash -lc ` or `eval `: the quoted word that follows is itself a script. */
const BEFORE_SCRIPT = /(?:(?:^|[\s;&|(/])(?:(?:ba|da|z|k)?sh(?:[ \t]+-[\w-]+)*[ \t]+-[a-z]*c|eval))[ \t]+$/;
/** How far before a quote `BEFORE_SCRIPT` is looked for. Searching all that comes before each quote is quadratic. */
const LOOK_BACK = 500;
const QUOTED_SCRIPT = /(?:'[^']*'|\\'|"'")+|"(?:[^"\\`$]|\\.|\$(?!\())*"/sy;
/**
 * Stands for the `$` of a variable reference while the script around it is being quoted. A command cannot contain a
 * NUL, so this cannot be confused with the user's text.
 */
const DOLLAR = "\0";

/** What the shell is reading: plain words (`(` and `` ` `` are nested ones), quotes, arithmetic or a here-document. */
type Context = "words" | "(" | "`" | "'" | '"' | "((" | "<<";

/**
 * Replaces each placeholder in a shell script by a reference to its variable, quoted to suit the place where it stands.
 * The shell never parses the value itself, so it stays one piece of text whatever it holds.
 */
export function expandPlaceholders(script: string, env: Record<string, string>): string {
  return expand(script, env, "words").replaceAll(DOLLAR, "$");
}

/** Replaces each placeholder by its value, in a text that no shell reads. */
export function fillPlaceholders(text: string, env: Record<string, string>): string {
  return text.replace(
    new RegExp(`(?<!\\$)${PLACEHOLDER.source}`, "g"),
    (_, name = "", offset?: string) =>
      offset ? String(Number(env.GW_PORT) + Number(offset)) : env[PLACEHOLDERS[name] ?? ""] ?? "",
  );
}

function expand(script: string, env: Record<string, string>, outermost: Context): string {
  const contexts: Context[] = [outermost];
  const documents: { end: string; stripsTabs: boolean; quoted: boolean }[] = [];
  let result = "";
  let at = 0;
  const take = (length: number): void => {
    result += script.slice(at, at += length);
  };
  const enter = (context: Context, length: number): void => void (contexts.push(context), take(length));
  const leave = (length: number): void => void (contexts.pop(), take(length));
  const matchHere = (pattern: RegExp) => (pattern.lastIndex = at, pattern.exec(script));

  const takeDocuments = (): void => {
    for (const { end, stripsTabs, quoted } of documents.splice(0)) {
      const lines = script.slice(at).split(/(?<=\n)/);
      const last = lines.findIndex((line) => (stripsTabs ? line.replace(/^\t+/, "") : line).replace(/\n$/, "") === end);
      const body = lines.slice(0, last < 0 ? undefined : last).join("");
      result += quoted ? withLiteralValues(body, env, end) : expand(body, env, "<<");
      at += body.length;
      take(lines[last]?.length ?? 0);
    }
  };

  while (at < script.length) {
    const context = contexts.at(-1);
    const character = script[at];
    const inWords = context === "words" || context === "(" || context === "`";
    const placeholder = script[at - 1] === "$" ? null : matchHere(PLACEHOLDER);
    const document = inWords && script[at - 1] !== "<" && matchHere(HERE_DOCUMENT);
    const nested = inWords && /['"]/.test(character ?? "") &&
      BEFORE_SCRIPT.test(script.slice(Math.max(0, at - LOOK_BACK), at)) &&
      matchHere(QUOTED_SCRIPT)?.[0];
    if (placeholder) {
      result += reference(placeholder, context);
      at += placeholder[0].length;
    } else if (nested) {
      result += expandNested(nested, env);
      at += nested.length;
    } else if (context === "'") character === "'" ? leave(1) : take(1);
    else if (character === "\\") take(2);
    else if (script.startsWith("$((", at)) enter("((", 3);
    else if (script.startsWith("$(", at)) enter("(", 2);
    else if (character === "`") context === "`" ? leave(1) : enter("`", 1);
    else if (context === "((" && script.startsWith("))", at)) leave(2);
    else if (context === '"' && character === '"') leave(1);
    else if (!inWords) take(1);
    else if (character === "'" || character === '"' || character === "(") enter(character, 1);
    else if (character === ")" && context === "(") leave(1);
    else if (character === "#" && /^[\s;&|(]?$/.test(script[at - 1] ?? "")) take(matchHere(/.*/y)?.[0].length ?? 1);
    else if (document) {
      const [whole, dash, word = ""] = document;
      documents.push({ end: word.replace(/['"\\]/g, ""), stripsTabs: dash === "-", quoted: /['"\\]/.test(word) });
      take(whole.length);
    } else {
      take(1);
      if (character === "\n") takeDocuments();
    }
  }
  return result;
}

function reference([, name = "", offset]: RegExpExecArray, context: Context | undefined): string {
  const variable = PLACEHOLDERS[name];
  const sum = offset && `${DOLLAR}((${PLACEHOLDERS.port} + ${offset}))`;
  if (context === "((" || context === "<<") return sum || `${DOLLAR}{${variable}}`;
  // This form is one word both inside and outside double quotes, even where they are hard to tell apart.
  const word = sum || `${DOLLAR}{${variable}+"${DOLLAR}${variable}"}`;
  return context === "'" ? `'${word}'` : word;
}

/**
 * Expands the quoted script of `sh -c` or `eval`. If the outer shell filled in a value, the inner shell would parse it
 * as code. So the references are quoted in such a way that only the inner shell expands them.
 */
function expandNested(quoted: string, env: Record<string, string>): string {
  const isDouble = quoted[0] === '"' && !quoted.startsWith(`"'"`);
  const inner = isDouble
    ? quoted.slice(1, -1).replace(/\\./gs, (pair) => pair === '\\"' ? '"' : pair)
    : quoted.replace(/'([^']*)'|\\'|"'"/g, (_, text = "'") => text);
  const expanded = expand(inner, env, "words");
  return isDouble ? `"${expanded.replace(/["\0]/g, "\\$&")}"` : shellQuote(expanded);
}

/** Nothing is expanded in a quoted here-document, so values go in as they are, unless that would end it early. */
function withLiteralValues(body: string, env: Record<string, string>, end: string): string {
  const filled = fillPlaceholders(body, env);
  return filled.split("\n").map((line) => line.replace(/^\t+/, "") === end && filled !== body ? `${line} ` : line).join(
    "\n",
  );
}
