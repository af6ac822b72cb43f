/** Ten characters that keep file names apart. Not a secret. */
export function randomId(): string {
  return Math.random().toString(36).slice(2, 12).padEnd(10, "0");
}
