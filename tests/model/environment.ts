/** Replaces this process's environment, which gw as a library passes on to git. */
export function useEnvironment(env: Record<string, string>) {
  for (const name in Deno.env.toObject()) Deno.env.delete(name);
  for (const name in env) Deno.env.set(name, env[name]);
}
