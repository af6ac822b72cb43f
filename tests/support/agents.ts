import { join } from "../../src/sys/path.ts";
import { npmPackage } from "./programs.ts";
import { Run, type Sandbox } from "./sandbox.ts";
import type { Job, Step } from "./stand_in_model.ts";

export type Agent = keyof typeof CLIENTS;

export interface AgentOptions {
  cwd: string;
  flags?: string[];
  env?: Record<string, string>;
  steps: Step[];
}

/** The programs that `runAgent` needs, for a test's `needs`. It runs on Linux only. */
export const AGENT_NEEDS = ["npm", "unshare", "ip"];

const PROMPT = "Follow the script.";
/** Every run has a network of its own, so the port is always free. */
const PORT = 18080;
const MODEL_URL = `http://127.0.0.1:${PORT}`;
const PLATFORM = `linux-${Deno.build.arch === "aarch64" ? "arm64" : "x64"}`;

const CODEX_SETTINGS = [
  'model="gpt-5.5"',
  'model_provider="stand-in"',
  `model_providers.stand-in={name="stand-in",base_url="${MODEL_URL}/v1",env_key="OPENAI_API_KEY"}`,
  'sandbox_mode="danger-full-access"',
  'approval_policy="never"',
  "check_for_update_on_startup=false",
  "analytics.enabled=false",
  "feedback.enabled=false",
  'otel.metrics_exporter="none"',
  "features.plugins=false",
  "features.apps=false",
  "features.daemon_updates=false",
  // A login shell would replace the sandbox's PATH with the system's.
  "allow_login_shell=false",
];

const CLIENTS = {
  claude: {
    spec: `@anthropic-ai/claude-code-${PLATFORM}@2.1.328`,
    program: "claude",
    args: ["--print", PROMPT, "--allowedTools", "Bash,Edit,Write"],
    env: {
      ANTHROPIC_API_KEY: "made-up",
      ANTHROPIC_BASE_URL: MODEL_URL,
      CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC: "1",
      DISABLE_AUTOUPDATER: "1",
      DISABLE_ERROR_REPORTING: "1",
      DISABLE_TELEMETRY: "1",
    },
  },
  codex: {
    spec: `@openai/codex@0.177.4-${PLATFORM}`,
    program: `vendor/${Deno.build.arch}-unknown-linux-musl/bin/codex`,
    args: ["exec", PROMPT, ...CODEX_SETTINGS.flatMap((setting) => ["-c", setting])],
    env: { OPENAI_API_KEY: "made-up" },
  },
};

/**
 * Runs one turn of the real client, in a network that has only loopback. A stand-in plays the model: it asks for the
 * steps, one after the other, and then says "Done.". `requests` is all that the client sent it, one JSON body a line.
 */
export async function runAgent(sandbox: Sandbox, agent: Agent, { cwd, flags = [], env, steps }: AgentOptions) {
  const client = CLIENTS[agent];
  const log = await Deno.makeTempFile({ dir: sandbox.path, prefix: "requests-" });
  const command = [join(await npmPackage(client.spec), client.program), ...client.args, ...flags];
  const job: Job = { command, cwd, port: PORT, prompt: PROMPT, steps, log };
  const { code, stdout, stderr } = await sandbox.run([
    "unshare",
    "--net",
    ...Deno.uid() === 0 ? [] : ["--map-root-user"],
    ...["sh", "-c", 'PATH=$PATH:/usr/sbin:/sbin ip link set lo up && exec "$@"', "sh"],
    ...[Deno.execPath(), "run", "-A", "--no-config", join(import.meta.dirname!, "stand_in_model.ts")],
  ], { env: { SHELL: "/bin/bash", ...client.env, ...env }, input: JSON.stringify(job) });
  return Object.assign(new Run(agent, code, stdout, stderr), { requests: await Deno.readTextFile(log) });
}
