import {
  createScanner,
  getLocation,
  getNodeValue,
  type Node,
  type ParseError,
  parseTree,
  printParseErrorCode,
} from "jsonc-parser";
import { GwError } from "../sys/errors.ts";
import { didYouMean } from "../sys/near_misses.ts";
import { readTextFile } from "../sys/text_file.ts";
import { checkSetting, IGNORED_KEYS, type Layer, SETTING_KEYS, settingKey } from "./schema.ts";

const MAX_DEPTH = 50;

/**
 * Reads one of gw's own settings files, which are JSON with comments. Gives null if it is missing.
 * @throws with file, line and key if it is broken.
 */
export function readSettingsFile(path: string): Layer | null {
  const file = readTextFile(path);
  return file && parseSettings(file.text, path);
}

export function parseSettings(text: string, path: string): Layer {
  const layer: Layer = { source: path, values: {}, warnings: [] };
  const readObject = (object: Node, prefix: string): void => {
    if (object.type !== "object") {
      throw broken(
        place(path, text, object.offset),
        `${prefix ? `'${prefix.slice(0, -1)}'` : "the file"} must be an object in { }`,
      );
    }
    for (const [name, node] of (object.children ?? []).map((property) => property.children ?? [])) {
      if (!name || !node || node.type === "null") continue;
      const spelling = `${prefix}${name.value}`;
      const key = settingKey(spelling);
      if (key) {
        const checked = checkSetting(key, getNodeValue(node));
        if ("fault" in checked) throw broken(place(path, text, node.offset), `'${spelling}' ${checked.fault}`);
        // Both spellings of a hook, and a repeated list of protections, add up rather than lose one.
        const earlier = layer.values[key];
        const both = Array.isArray(earlier) && Array.isArray(checked.value) &&
          [...new Set([...earlier, ...checked.value])];
        Object.assign(layer.values, { [key]: both || checked.value });
      } else if (spelling === "hooks.add" || SETTING_KEYS.some((known) => known.startsWith(`${spelling}.`))) {
        readObject(node, `${spelling}.`);
      } else if (!IGNORED_KEYS.includes(spelling)) {
        const siblings = SETTING_KEYS.map((known) => known.split(".").slice(0, spelling.split(".").length).join("."));
        layer.warnings.push({
          message: `${place(path, text, name.offset)}: unknown key '${spelling}' is ignored.`,
          hint: `${didYouMean(spelling, siblings)}\`gw config\` lists the keys.`,
        });
      }
    }
  };

  const tree = parseSyntax(text, path);
  if (tree) readObject(tree, "");
  return layer;
}

/**
 * The file's JSON value, if it has one.
 * @throws with file, line and the nearest key on a syntax error.
 */
export function parseSyntax(text: string, path: string): Node | undefined {
  const tooDeepAt = findExcessNesting(text);
  if (tooDeepAt !== null) throw broken(place(path, text, tooDeepAt), `it is nested deeper than ${MAX_DEPTH} levels`);
  const errors: ParseError[] = [];
  const tree = parseTree(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  if (errors[0]) {
    const { error, offset } = errors[0];
    const key = getLocation(text, offset).path.filter((part) => part && typeof part === "string").join(".");
    const fault = printParseErrorCode(error).replace(/(?<=.)[A-Z]/g, " $&").toLowerCase();
    throw broken(place(path, text, offset), `${fault}${key ? ` near '${key}'` : ""}`);
  }
  return tree;
}

function place(path: string, text: string, offset: number): string {
  return `${path}:${text.slice(0, offset).split("\n").length}`;
}

function broken(place: string, fault: string): GwError {
  return new GwError("invalid-config", `${place}: ${fault}.`, "Correct that line, then run the command again.");
}

/** The parser recurses, so depth is checked on the bare tokens first. */
function findExcessNesting(text: string): number | null {
  const scanner = createScanner(text, true);
  for (let depth = 0; scanner.getPosition() < text.length;) {
    scanner.scan();
    const first = text[scanner.getTokenOffset()] ?? " ";
    if ("{[".includes(first) && ++depth > MAX_DEPTH) return scanner.getTokenOffset();
    if ("}]".includes(first)) depth = Math.max(0, depth - 1);
  }
  return null;
}
