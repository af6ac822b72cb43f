import { homeFolder, isWithin } from "../sys/path.ts";

const AGE_UNITS: [string, number][] = [["y", 365 * 86_400], ["mo", 30 * 86_400], ["d", 86_400], ["h", 3600], ["m", 60]];

/** `now`, `5m`, `3d`. */
export function age(isoTime: string): string {
  const seconds = (Date.now() - Date.parse(isoTime)) / 1000;
  const [unit, length] = AGE_UNITS.find(([unit, length]) => seconds >= length * (unit === "mo" ? 2 : 1)) ?? [];
  return length ? `${Math.floor(seconds / length)}${unit}` : "now";
}

/** `just now`, `3d ago`. */
export function ago(isoTime: string): string {
  return age(isoTime) === "now" ? "just now" : `${age(isoTime)} ago`;
}

export function byteSize(bytes: number): string {
  const power = Math.min(3, Math.max(1, Math.floor(Math.log2(bytes || 1) / 10)));
  const amount = bytes / 1024 ** power;
  return `${amount.toFixed(amount < 10 && power > 1 ? 1 : 0)} ${["B", "KB", "MB", "GB"][power]}`;
}

export function withTilde(path: string): string {
  const home = homeFolder();
  return home !== "/" && isWithin(home, path) ? `~${path.slice(home.length)}` : path;
}
