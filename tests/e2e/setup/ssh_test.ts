import { findProgram } from "../../../src/sys/files.ts";
import { assert, eventually, type Sandbox, test } from "../../support/mod.ts";

const needs = ["sshd", "ssh", "ssh-keygen"];

/**
 * A real sshd on loopback, and three keys in ~/.ssh: it refuses `a_unknown`, lets `b_other_account` in without showing
 * it the repository, as a forge would, and accepts `it's mine`.
 */
async function serve(sandbox: Sandbox) {
  const { url, colleague } = await sandbox.remote("app");
  const [keys, server] = [
    await sandbox.folder("home/.ssh").write("notes.txt"),
    await sandbox.folder("sshd").write("log", ""),
  ];
  const makeKey = async (path: string) => {
    (await sandbox.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", path])).expect(0);
    return await Deno.readTextFile(`${path}.pub`);
  };
  const [host, , other, mine] = await Promise.all(
    [server.at("host"), keys.at("a_unknown"), keys.at("b_other_account"), keys.at("it's mine")]
      .map(({ path }) => makeKey(path)),
  );
  // The forced commands keep the server's git away from the real account's settings.
  await server.write(
    "authorized",
    `command="echo ERROR: Repository not found. >&2; exit 1" ${other}` +
      `command="HOME=${sandbox.home} PATH='${sandbox.env.PATH}' sh -c \\"$SSH_ORIGINAL_COMMAND\\"" ${mine}`,
  );
  // Started by root, sshd insists on this folder, which its service would have made.
  if (Deno.uid() === 0 && Deno.build.os === "linux") await Deno.mkdir("/run/sshd", { recursive: true });

  const port = await eventually(async () => {
    const probe = Deno.listen({ hostname: "127.0.0.1", port: 0 });
    const { port } = probe.addr;
    probe.close();
    const options = [
      ...[
        `ListenAddress=127.0.0.1:${port}`,
        `HostKey=${server.path}/host`,
        `AuthorizedKeysFile=${server.path}/authorized`,
      ],
      ...["PidFile=none", "StrictModes=no", "PasswordAuthentication=no", "KbdInteractiveAuthentication=no"],
      ...["PermitUserRC=no", `SetEnv=HOME=${sandbox.home}`],
    ].map((option) => `-o${option}`);
    await server.write("log", "");
    const sshd = findProgram("sshd") ?? "/usr/sbin/sshd";
    const { child, finished } = sandbox.spawn([sshd, "-D", "-f", "/dev/null", "-E", `${server.path}/log`, ...options]);
    let hasEnded = false;
    finished.then(() => hasEnded = true);
    sandbox.defer(() => hasEnded || (child.kill(), finished));
    await eventually(async () => hasEnded || /listening/.test(await server.read("log")), "sshd to start");
    // Another process may have taken the port in between.
    if (hasEnded) assert.match(await server.read("log") + (await finished).stderr, /Address already in use/);
    return !hasEnded && port;
  }, "a free port");

  // ssh finds its own files through the account's real home, so each is named here.
  await server.write("known_hosts", `[127.0.0.1]:${port} ${host}`);
  await server.write(
    "ssh_config",
    `UserKnownHostsFile ${server.path}/known_hosts\nGlobalKnownHostsFile /dev/null\nIdentityAgent none\n` +
      "KexAlgorithms curve25519-sha256\n",
  );
  const ssh = `ssh -i ${server.path}/host -F ${server.path}/ssh_config`;
  await sandbox.folder().git("config", "--global", "core.sshCommand", ssh);
  return { url: `ssh://127.0.0.1:${port}${url}`, keys, colleague, ssh };
}

test("clone finds the key that the server accepts, and later fetches use it", { needs }, async ({ sandbox }) => {
  const { url, colleague } = await serve(sandbox);

  const run = await sandbox.folder().ok("clone", url);

  assert.match(run.stderr, /accepts .*it's mine/);
  await (await colleague.commit("later.txt")).push();
  const main = sandbox.folder(run.text);
  await main.git("pull", "-q");
  assert.ok(await main.exists("later.txt"));
});

test("a refused key gives a clear message and leaves nothing", { needs }, async ({ sandbox }) => {
  const { url, keys } = await serve(sandbox);
  const here = sandbox.folder();

  assert.match(
    await here.refused("clone", url, "-s", "~/.ssh/a_unknown"),
    /Permission denied.*\n.*refused .*a_unknown/,
  );
  await Deno.remove(keys.at("it's mine").path);
  assert.match(await here.refused("clone", url), /refused every key in ~\/.ssh.*--ssh-key/);

  assert.ok(!await here.exists("app"));
});

test("--ssh-key is stored, and replaces the one before it", { needs }, async ({ sandbox }) => {
  const { url, keys, colleague, ssh } = await serve(sandbox);
  const main = sandbox.folder((await sandbox.folder().ok("clone", url, "-s", "home/.ssh/it's mine")).text);
  await colleague.git("push", "-q", "origin", "main:theirs");

  await main.ok("init", "--ssh-key", keys.at("a_unknown").path);
  assert.equal(await main.git("config", "core.sshCommand"), `${ssh} -i ${keys.path}/a_unknown -o IdentitiesOnly=yes`);
  assert.match(await main.refused("fetch"), /Cannot reach 'origin'.*Permission denied/);

  await main.ok("get", "theirs", "--ssh-key", keys.at("it's mine").path);
  await main.git("fetch", "-q");
});

test("`gw worktree` looks for a key when its fetch is refused, and add does not", { needs }, async ({ sandbox }) => {
  const { url, colleague, ssh } = await serve(sandbox);
  const main = sandbox.folder((await sandbox.folder().ok("clone", url)).text);
  await main.git("config", "--unset", "core.sshCommand");
  await colleague.git("switch", "-qc", "theirs");
  await (await colleague.commit("theirs.txt")).push();

  await main.gw("add", "other");
  assert.equal(await main.git("config", "core.sshCommand"), ssh);

  const { text, stderr } = await main.ok("worktree", "theirs", "theirs");
  assert.match(stderr, /accepts .*it's mine/);
  assert.ok(sandbox.folder(text).exists("theirs.txt"));
  await main.git("fetch", "-q");
});
