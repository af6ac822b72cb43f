/** Waits for something that another process brings about. The limit only keeps a failure from hanging. */
export async function eventually<T>(check: () => T | Promise<T>, describe: string | (() => string)) {
  const deadline = Date.now() + 30_000;
  while (true) {
    const value = await check();
    if (value) return value;
    if (Date.now() > deadline) {
      throw new Error(`gave up waiting for ${typeof describe === "string" ? describe : describe()}`);
    }
    await new Promise((resolve) => setTimeout(resolve, 40));
  }
}
