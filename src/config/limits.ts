// How much gw takes from one source of settings. Each limit is far above real use. They are there so that a generated
// or damaged file gets a quick answer. `sys/text_file.ts` limits the size of the file itself.

export const LIMITS = {
  /** Levels of brackets and braces in JSON. */
  depth: 50,
  /** How often one file may set the same setting. */
  repeats: 100,
  /** Items in one list. */
  items: 10_000,
  /** Characters in a name, a path or a glob. No system takes a longer path. */
  text: 4096,
  /** Characters in one command of a hook. Linux takes twice as many bytes in the argument that carries it. */
  command: 65_536,
  /** Warnings that are shown for one source. */
  warnings: 20,
} as const;

/** Why a setting's value is too large, in words that follow the setting's name, or null if it is not. */
export function sizeFault(value: unknown, isCommand: boolean): string | null {
  const items = [value].flat();
  if (items.length > LIMITS.items) return `must not have more than ${withCommas(LIMITS.items)} items`;
  const most = isCommand ? LIMITS.command : LIMITS.text;
  if (!items.some((item) => typeof item === "string" && item.length > most)) return null;
  return `must not have a ${isCommand ? "command" : "text"} of more than ${withCommas(most)} characters`;
}

export const REPEATED_TOO_OFTEN = `is set more than ${LIMITS.repeats} times`;

function withCommas(amount: number): string {
  return amount.toLocaleString("en-US");
}
