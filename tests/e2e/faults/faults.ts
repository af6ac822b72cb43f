// Which faults are planted where. GW_FAULTS=all takes every one, and `distinct` those that can end differently.
import { shellQuote } from "../../../src/sys/words.ts";

/** What the git wrapper does at the chosen call. A signal goes to the whole process group, as Ctrl-C does. */
export const FAULTS = {
  "fail": 'echo "fatal: planted fault" >&2; exit 128',
  "interrupt before": "kill -INT 0; exit 130",
  "interrupt after": '"$real_git" "$@"; kill -INT 0; exit 130',
  "kill before": "kill -9 0",
  "kill after": '"$real_git" "$@"; kill -9 0',
  "cut and fail": 'watch cut "$@"; echo "fatal: write error: No space left on device" >&2; exit 128',
  "cut and kill": 'watch cut "$@"; kill -9 0',
};

/** Calls run side by side, so one is known by its git command and by how many of those came before it. */
export interface Point {
  fault: keyof typeof FAULTS;
  command: string;
  nth: number;
  call: string;
}

/** How many a test takes by default, evenly spread, besides two writes that are cut short. */
const SAMPLE = 5;

/** Calls that change more than the object store, unless they have an index of their own. */
const WRITES = new RegExp(
  "^(update-ref|update-index|read-tree|reset|merge |rebase|switch|commit |add|tag|stash|pack-objects|" +
    "worktree add|branch --move|symbolic-ref .*refs/|config .*--(replace-all|add|unset|remove-section))",
);

/** The git commands that can write a worktree's files. */
const CHECKS_OUT =
  "read-tree|reset|merge|rebase|switch|checkout|checkout-index|restore|stash|cherry-pick|apply|worktree";

/**
 * The part of a git wrapper that logs each call to `folder`, and plants the fault that $FAULT and $AT name. In a run
 * without a fault, each call that writes a worktree file below `live` leaves `<command>.<nth>.wrote` in `folder`.
 */
export function wrapper(folder: string, live: string) {
  const watcher = shellQuote(`${import.meta.dirname}/watch_writes.pl`);
  return `[ -n "$AT" ] || exec "$real_git" "$@"
    name() { while [ "$1" = -c ]; do shift 2; done; command=$1; call=$*; }; name "$@"
    n=0; set -C; until { true > "${folder}/$command.$n"; } 2>/dev/null; do n=$((n + 1)); done
    printf '%s\\0' "$command $n \${GIT_INDEX_FILE:+(own index) }$call" >> "${folder}/log"
    watch() { mode=$1; shift; perl ${watcher} "${live}" "${folder}/$command.$n.wrote" $mode "$real_git" "$@"; }
    if [ "$command.$n" = "$AT" ]; then eval "$FAULT"; fi
    [ -n "$FAULT" ] || case $command in ${CHECKS_OUT}) watch list "$@"; exit; esac`;
}

/** The faults to plant in a command that makes the calls in `log` when nothing goes wrong. */
export function choosePoints(log: string, wroteFiles: (command: string, nth: number) => boolean): Point[] {
  const calls = log.split("\0").filter(Boolean).map((line) => {
    const [command, nth, ...words] = line.split(" ");
    return { command, nth: Number(nth), call: words.join(" ") };
  });
  const writes = (index: number) => WRITES.test(calls[index]?.call ?? "");
  const points = calls.flatMap((call, index) =>
    (Object.keys(FAULTS) as Point["fault"][]).filter((fault) => writes(index) || !fault.endsWith("after"))
      .filter((fault) => !fault.startsWith("cut") || wroteFiles(call.command, call.nth))
      // Between two writes it makes no odds which read is cut short, so the first stands for them all.
      .map((fault) => ({
        ...call,
        fault,
        isDistinct: fault.startsWith("cut") || writes(index) || writes(index - 1) || index === calls.length - 1,
      }))
  );
  const distinct = points.filter(({ isDistinct, fault }) => isDistinct && fault !== "interrupt before");
  const choice = Deno.env.get("GW_FAULTS") || "sample";
  if (choice === "all") return points;
  if (choice === "distinct") return distinct;
  if (choice !== "sample") {
    const named = points.filter(({ fault, command, nth }) => new RegExp(choice).test(`${fault} ${command}.${nth}`));
    if (!named.length) throw new Error(`GW_FAULTS is not 'all' or 'distinct', and matches no fault: ${choice}`);
    return named;
  }
  const kinds = ["kill after", "fail", "kill before", "interrupt after", "kill after"];
  const spread = Array.from({ length: SAMPLE }, (_, index) => {
    const ofKind = distinct.filter(({ fault }) => fault === kinds[index % kinds.length]);
    return ofKind[Math.floor(ofKind.length * (index + 0.9) / SAMPLE)];
  });
  const cuts = [
    distinct.findLast(({ fault }) => fault === "cut and fail"),
    distinct.find(({ fault }) => fault === "cut and kill"),
  ];
  return [...spread, ...cuts].flatMap((point) => point ?? []).filter((point, index, all) =>
    all.indexOf(point) === index
  );
}
