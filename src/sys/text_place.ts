import { GwError } from "./errors.ts";

/** A line of a hand-edited file, for messages. */
export interface TextPlace {
  /** `path:line`. */
  name: string;
  /** The line, or the part of a long one around the fault. */
  text: string;
}

const MOST_SHOWN = 120;

/**
 * The place of the character at `offset`. Finding the line takes a pass over the text, so that is put off until a
 * message needs it. A reader can then afford a place for every key of a long file.
 */
export function placeAt(path: string, text: string, offset: number): TextPlace {
  return lazyPlace(() => {
    const before = text.slice(0, offset).split("\n");
    return placeAtLine(path, text, before.length, before.at(-1)?.length);
  });
}

/** A place that `find` works out when it is first read. */
export function lazyPlace(find: () => TextPlace): TextPlace {
  let found: TextPlace | undefined;
  return {
    get name() {
      return (found ??= find()).name;
    },
    get text() {
      return (found ??= find()).text;
    },
  };
}

/** `line` counts from 1. */
export function placeAtLine(path: string, text: string, line: number, column = 0): TextPlace {
  const whole = text.split("\n")[line - 1] ?? "";
  const start = whole.length > MOST_SHOWN ? Math.max(0, column - MOST_SHOWN / 2) : 0;
  const end = start + MOST_SHOWN;
  return {
    name: `${path}:${line}`,
    text: `${start ? "…" : ""}${whole.slice(start, end).trim()}${whole[end] ? "…" : ""}`,
  };
}

/** A key or a value for a message, cut off if it is longer than a line. */
export function shorten(text: string): string {
  return text.length > MOST_SHOWN ? `${text.slice(0, MOST_SHOWN)}…` : text;
}

const quote = ({ text }: TextPlace): string => text && ` The line reads: ${text}`;

/** The error for a line that cannot be used. `hint` goes before the usual one. */
export function faultAt(place: TextPlace, fault: string, hint = ""): GwError {
  const message = `${place.name}: ${fault}.${quote(place)}`;
  return new GwError("invalid-config", message, `${hint}Correct that line, then run the command again.`);
}

/** The warning for a line that has no effect. */
export function warningAt(place: TextPlace, fault: string, hint: string): { message: string; hint: string } {
  return { message: `${place.name}: ${fault}.`, hint: hint + quote(place) };
}
