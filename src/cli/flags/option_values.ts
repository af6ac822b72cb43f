import { GwError } from "../../sys/errors.ts";

/** Parses an option that counts something, such as `--jobs`. */
export function positiveInteger(text: string): number {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new GwError("usage", `'${text}' is not a whole number above 0.`, "Give a number such as 4.");
}

export function days(text: string): number {
  if (/^\d+(\.\d+)?$/.test(text)) return Number(text);
  throw new GwError("usage", `'${text}' is not a number of days.`, "Give a number such as 7.");
}

/** Parses `a,b`. */
export function commaList(text: string): string[] {
  return text.split(",").map((item) => item.trim()).filter(Boolean);
}

/** Collects an option that may be given several times. */
export function repeatable(text: string, earlier: string[] | undefined): string[] {
  return [...earlier ?? [], text];
}
