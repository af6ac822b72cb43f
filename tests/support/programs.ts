import { bestEffort, deleteTree, exists, findProgram } from "../../src/sys/files.ts";
import { dirname, join, resolve } from "../../src/sys/path.ts";

/** The oldest git that gw supports, and the newest. */
export const GITS = { oldest: "git=2.38.1", newest: "git=2.56.0" };
export type GitChoice = keyof typeof GITS;

/** The defaults of Git 3.0, which the newest git gets as its system config. */
export const GIT_3_DEFAULTS =
  "[init]\ndefaultRefFormat = reftable\ndefaultObjectFormat = sha256\n[safe]\nbareRepository = explicit\n";

/** The git of every test that does not choose its own. Without GW_TEST_GIT it is the one on the PATH. */
export const TEST_GIT = (Deno.env.get("GW_TEST_GIT") || undefined) as GitChoice | undefined;
if (TEST_GIT && !(TEST_GIT in GITS)) throw new Error(`GW_TEST_GIT is '${TEST_GIT}', not 'oldest' or 'newest'`);

const folders = new Map<string, string | null>();

/** The folder of conda-forge's build of `package=version`, installed on first use; null if that fails. */
export function condaBin(spec: string) {
  if (!folders.has(spec)) {
    const script = resolve(import.meta.dirname!, "../../scripts/conda_bin.sh");
    const { success, stdout } = new Deno.Command(script, { args: [spec], stderr: "inherit" }).outputSync();
    folders.set(spec, success ? new TextDecoder().decode(stdout).trim() : null);
  }
  return folders.get(spec) ?? null;
}

/** The folder of npm's `package@version`, without its dependencies, unpacked on first use. */
export async function npmPackage(spec: string) {
  const cache = join(Deno.env.get("XDG_CACHE_HOME") || join(Deno.env.get("HOME")!, ".cache"), "gw-npm");
  const path = join(cache, spec.replaceAll("/", "+"));
  if (exists(path)) return path;

  await Deno.mkdir(cache, { recursive: true });
  using lock = await Deno.open(`${path}.lock`, { create: true, write: true });
  await lock.lock(true);
  // Another test file may have held the lock.
  if (exists(path)) return path;

  const download = `${path}.partial`;
  deleteTree(download);
  await Deno.mkdir(download);
  const script = 'archive=$(npm pack --loglevel=error --no-update-notifier "$0") && tar xzf "$archive"';
  const { success, stderr } = await new Deno.Command("sh", { args: ["-c", script, spec], cwd: download }).output();
  if (!success) throw new Error(`not installed: ${spec}\n${new TextDecoder().decode(stderr)}`);
  await Deno.rename(join(download, "package"), path);
  deleteTree(download);
  return path;
}

/** A folder for the PATH that holds the chosen git alone, since its own also has a curl, a perl and more. */
export function gitFolder(choice: GitChoice) {
  const bin = condaBin(GITS[choice]);
  if (!bin) throw new Error(`not installed: ${GITS[choice]}`);
  const folder = join(bin, "../git-alone");
  Deno.mkdirSync(folder, { recursive: true });
  for (const name of ["git", "git-upload-pack", "git-receive-pack"]) {
    // Another test file may have made it.
    bestEffort(() => Deno.symlinkSync(`../bin/${name}`, join(folder, name)));
  }
  return folder;
}

// For the tests that call gw's functions in their own process.
if (TEST_GIT && dirname(findProgram("git") ?? "/") !== gitFolder(TEST_GIT)) {
  Deno.env.set("PATH", `${gitFolder(TEST_GIT)}:${Deno.env.get("PATH")}`);
}

/** Takes a program's name, or `package=version` for conda-forge's build. */
export function isInstalled(need: string) {
  if (need.includes("=")) return condaBin(need) !== null;
  try {
    return findProgram(need) !== null || Deno.statSync(`/usr/sbin/${need}`).isFile;
  } catch {
    return false;
  }
}
