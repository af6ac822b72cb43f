// Changes one setting in the text of a settings file. jsonc-parser's own edits delete neighbouring comments and
// reformat the lines around them, so this file uses the parser only for offsets, and cuts and inserts the text itself.

import { applyEdits, createScanner, modify, type Node, parseTree } from "jsonc-parser";
import { faultAt, placeAt, shorten } from "../sys/text_place.ts";
import { LIMITS, REPEATED_TOO_OFTEN } from "./limits.ts";
import { settingKey } from "./schema.ts";

/**
 * `text`, which holds one JSON object, with `key` set to `value`, or without it if that is undefined.
 * @throws if the key is repeated beyond the limit. `path` names the file in that error.
 */
export function withSetting(text: string, key: string, value: unknown, path: string): string {
  const tree = parseTree(text) as Node;
  // A key may be there twice, or in two spellings. The last one takes the new value, and the others go.
  const properties = propertiesOf(tree, key);
  const excess = properties[LIMITS.repeats];
  if (excess) throw faultAt(placeAt(path, text, excess.offset), `'${key}' ${REPEATED_TOO_OFTEN}`, "Set it once. ");
  const unwanted = value === undefined ? properties : properties.slice(0, -1);
  // They are cut from the last to the first, so that the offsets of those still to go stay right.
  if (unwanted.length) return withSetting(unwanted.reduceRight(remove, text), key, value, path);
  if (value === undefined) return text;
  const present = valueOf(properties[0]);
  return present ? replace(text, present, value) : insert(text, tree, key.split("."), value);
}

/** For another program's plain JSON, which has no comments to lose. Undefined takes the value at `path` out. */
export function withJsonValue(text: string, path: string[], value: unknown): string {
  const indent = indentOf(text);
  const formattingOptions = { insertSpaces: indent[0] === " ", tabSize: indent.length, eol: "\n" };
  return applyEdits(text, modify(text, path, value, { formattingOptions }));
}

const nameOf = (property: Node): string => String(property.children?.[0]?.value);
const valueOf = (property: Node | undefined): Node | undefined => property?.children?.[1];
const endOf = ({ offset, length }: Node): number => offset + length;

function propertiesOf(object: Node | undefined, key: string, prefix = ""): Node[] {
  return (object?.type === "object" && object.children || []).flatMap((property) => {
    const spelling = shorten(prefix + nameOf(property));
    return settingKey(spelling) === key ? [property] : propertiesOf(valueOf(property), key, `${spelling}.`);
  });
}

function commentsIn(text: string, node: Node): string[] {
  const stringsAndComments = text.slice(node.offset, endOf(node)).match(/"(?:[^"\\]|\\.)*"|\/\/.*|\/\*[^]*?\*\//g);
  return stringsAndComments?.filter((token) => token[0] === "/") ?? [];
}

function replace(text: string, node: Node, value: unknown): string {
  const comments = commentsIn(text, node);
  const [margin, indent] = [marginAt(text, node.offset), indentOf(text)];
  // Comments among a list's items stay, at the top of the new list.
  const listLines = (items: unknown[]): string =>
    [...comments, ...items.map((item, at) => JSON.stringify(item) + (at < items.length - 1 ? "," : ""))]
      .map((line) => `${margin}${indent}${line}\n`).join("");
  const written = comments.length && Array.isArray(value)
    ? `[\n${listLines(value)}${margin}]`
    : comments.map((comment) => `${comment}\n${margin}`).join("") + format(text, value, margin);
  return text.slice(0, node.offset) + written + text.slice(endOf(node));
}

function insert(text: string, object: Node, [name = "", ...deeper]: string[], value: unknown): string {
  const nested = deeper.reduceRight((inner, outer) => ({ [outer]: inner }), value);
  const present = valueOf(object.children?.findLast((property) => nameOf(property) === name));
  if (present) return present.type === "object" ? insert(text, present, deeper, value) : replace(text, present, nested);

  const outer = marginAt(text, object.offset);
  const margin = outer + indentOf(text);
  const last = object.children?.at(-1);
  const hasComma = !last || commaAfter(text, last) !== null;
  const closing = endOf(object) - 1;
  const commaAt = last ? endOf(last) : object.offset;
  const before = (text.slice(0, commaAt) + (hasComma ? "" : ",") + text.slice(commaAt, closing)).trimEnd();
  const property = `"${name}": ${format(text, nested, margin)}${last && hasComma ? "," : ""}`;
  return `${before}\n${margin}${property}\n${outer}${text.slice(closing)}`;
}

function remove(text: string, property: Node): string {
  const siblings = property.parent?.children ?? [];
  const previous = siblings[siblings.indexOf(property) - 1];
  const comma = commaAfter(text, property) ?? (previous ? commaAfter(text, previous) : null);
  const cut = (from: number, to: number): string =>
    comma !== null && comma >= from && comma < to
      ? text.slice(from, comma) + text.slice(comma + 1, to)
      : text.slice(from, to);
  const margin = marginAt(text, property.offset);
  const comments = commentsIn(text, property).map((comment) => `${comment}\n${margin}`);
  const [before, after] = [cut(0, property.offset) + comments.join(""), cut(endOf(property), text.length)];
  const lineStart = before.lastIndexOf("\n") + 1;
  const wasAlone = lineStart > 0 && /^[ \t]*$/.test(before.slice(lineStart)) && /^[ \t]*\n/.test(after);
  return wasAlone ? before.slice(0, lineStart) + after.replace(/^.*\n/, "") : before + after;
}

function commaAfter(text: string, node: Node): number | null {
  const scanner = createScanner(text, true);
  scanner.setPosition(endOf(node));
  scanner.scan();
  return text[scanner.getTokenOffset()] === "," ? scanner.getTokenOffset() : null;
}

/** Objects over several lines, and lists on one. */
function format(text: string, value: unknown, margin: string): string {
  if (Array.isArray(value)) return `[${value.map((item) => JSON.stringify(item)).join(", ")}]`;
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  const inner = margin + indentOf(text);
  const lines = Object.entries(value).map(([name, item]) => `${inner}"${name}": ${format(text, item, inner)}`);
  return `{\n${lines.join(",\n")}\n${margin}}`;
}

/** A margin is copied to each line that an edit adds, so an absurd one is not taken whole. */
const WIDEST_MARGIN = 120;

function indentOf(text: string): string {
  return text.match(/^([ \t]+)"/m)?.[1]?.slice(0, WIDEST_MARGIN) ?? "  ";
}

function marginAt(text: string, offset: number): string {
  return text.slice(text.lastIndexOf("\n", offset) + 1).match(/^[ \t]*/)?.[0].slice(0, WIDEST_MARGIN) ?? "";
}
