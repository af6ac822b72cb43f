import {
  createScanner,
  getLocation,
  getNodeValue,
  type Node,
  type ParseError,
  parseTree,
  printParseErrorCode,
} from "jsonc-parser";
import { didYouMean } from "../sys/near_misses.ts";
import { readTextFile } from "../sys/text_file.ts";
import { faultAt, placeAt, shorten, type TextPlace } from "../sys/text_place.ts";
import { likelyCause, mendTypography } from "../sys/typing_slips.ts";
import { LIMITS } from "./limits.ts";
import { addWarning, putSetting, putStrayProtection } from "./put_setting.ts";
import { IGNORED_KEYS, type Layer, plainKey, SETTING_KEYS, settingKey } from "./schema.ts";

/** The keys whose value is an object of further settings, such as `hooks` and `hooks.checkout`. */
const GROUPS = new Set(SETTING_KEYS.flatMap((key) => [...key.matchAll(/\./g)].map(({ index }) => key.slice(0, index))));

/**
 * Reads one of gw's own settings files, which are JSON with comments. Gives null if it is missing.
 * @throws with file, line and key if it is broken.
 */
export function readSettingsFile(path: string): Layer | null {
  const file = readTextFile(path);
  return file && parseSettings(file.text, path);
}

export function parseSettings(typed: string, path: string): Layer {
  const text = mendJson(typed);
  const layer: Layer = { source: path, values: {}, warnings: [] };
  const readObject = (object: Node, prefix: string): void => {
    if (object.type !== "object") {
      const what = prefix ? `'${prefix.slice(0, -1)}'` : "the file";
      throw faultAt(placeAt(path, text, object.offset), `${what} must be an object in { }`);
    }
    for (const [name, node] of (object.children ?? []).map((property) => property.children ?? [])) {
      if (!name || !node || node.type === "null") continue;
      // No setting has a long name, and an outer key's name is repeated for every key inside it.
      const spelling = shorten(`${prefix}${name.value}`);
      const key = settingKey(spelling);
      const place = placeAt(path, text, name.offset);
      if (key) putSetting(layer, key, spelling, getNodeValue(node), place);
      else if (GROUPS.has(plainKey(spelling))) readObject(node, `${spelling}.`);
      else if (!IGNORED_KEYS.includes(spelling)) readUnknownKey(layer, spelling, getNodeValue(node), place);
    }
  };

  const tree = parseSyntax(text, path);
  if (tree) readObject(tree, "");
  return layer;
}

/** An unknown key is ignored with a warning, unless it or a key inside it looks like a list of protected branches. */
function readUnknownKey(layer: Layer, spelling: string, value: unknown, place: TextPlace): void {
  if (putStrayProtection(layer, spelling, value, place)) return;
  const isObject = typeof value === "object" && value !== null && !Array.isArray(value);
  for (const [inner, innerValue] of isObject ? Object.entries(value) : []) {
    putStrayProtection(layer, `${spelling}.${inner}`, innerValue, place);
  }
  addWarning(layer, place, `unknown key '${spelling}' is ignored`, () => {
    const depth = spelling.split(".").length;
    const siblings = SETTING_KEYS.map((known) => known.split(".").slice(0, depth).join("."));
    return `${didYouMean(spelling, siblings)}\`gw config\` lists the keys.`;
  });
}

/**
 * Corrects the slips that keep `typed` from being JSON with comments, such as curly quotes. A valid text is not
 * touched, and lines keep their numbers.
 */
export function mendJson(typed: string): string {
  const isValid = (text: string): boolean => findExcessNesting(text) === null && !parseJson(text).error;
  return isValid(typed) ? typed : mendTypography(typed, "json");
}

/**
 * The file's JSON value, if it has one.
 * @throws with the cause, the line and the nearest key on a syntax error.
 */
export function parseSyntax(text: string, path: string): Node | undefined {
  const tooDeepAt = findExcessNesting(text);
  if (tooDeepAt !== null) {
    throw faultAt(placeAt(path, text, tooDeepAt), `it is nested deeper than ${LIMITS.depth} levels`);
  }
  const { tree, error } = parseJson(text);
  if (!error) return tree;
  const name = printParseErrorCode(error.error);
  // What is missing at the end of the file is shown on the last line that has text.
  const place = placeAt(path, text, Math.min(error.offset, text.trimEnd().length));
  const key = getLocation(text, error.offset).path.filter((part) => part && typeof part === "string").join(".");
  const fault = `${name.replace(/(?<=.)[A-Z]/g, " $&").toLowerCase()}${key ? ` near '${shorten(key)}'` : ""}`;
  const cause = likelyCause(place.text) ?? CAUSES[name];
  throw faultAt(place, cause ? `${fault}: ${cause}` : fault);
}

const CAUSES: Record<string, string> = {
  InvalidSymbol: "text must be in double quotes",
  ValueExpected: "a value is missing, or there is a comma too many",
  PropertyNameExpected: "a key in double quotes is missing, or there is a comma too many",
  ColonExpected: "a colon must follow each key",
  CommaExpected: "a comma or a closing bracket is missing before this",
  CloseBraceExpected: "a { is never closed",
  CloseBracketExpected: "a [ is never closed",
  EndOfFileExpected: "all settings must be inside one pair of { }",
  UnexpectedEndOfString: "the closing quote is missing",
  UnexpectedEndOfComment: "a /* is never closed",
  InvalidCharacter: "a tab or another control character must be written as \\t or the like",
};

function parseJson(text: string): { tree: Node | undefined; error: ParseError | undefined } {
  const errors: ParseError[] = [];
  const tree = parseTree(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  return { tree, error: errors[0] };
}

/** The parser recurses, so depth is checked on the bare tokens first. */
function findExcessNesting(text: string): number | null {
  const scanner = createScanner(text, true);
  for (let depth = 0; scanner.getPosition() < text.length;) {
    scanner.scan();
    const first = text[scanner.getTokenOffset()] ?? " ";
    if ("{[".includes(first) && ++depth > LIMITS.depth) return scanner.getTokenOffset();
    if ("}]".includes(first)) depth = Math.max(0, depth - 1);
  }
  return null;
}
