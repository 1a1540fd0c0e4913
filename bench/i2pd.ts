/** A real i2pd, as a baseline. */

export interface LoadedRouter extends AsyncDisposable {
  /** From its own log: the time from finding the list to having saved it, without its start. */
  readonly loadTime: number;
}

/** Starts i2pd in a network namespace with no route out, and waits until it has loaded the list. */
export async function routerWith(folder: string, list: string): Promise<LoadedRouter> {
  const data = await Deno.makeTempDir({ dir: folder });
  await Deno.copyFile(list, `${data}/hosts.txt`);
  const off = ["http", "httpproxy", "socksproxy", "sam", "ssu2"].map((part) =>
    `${part}.enabled = false`
  );
  const settings = [
    "log = stdout",
    "loglevel = info",
    "netid = 97",
    "reseed.urls =",
    "reseed.threshold = 0",
  ];
  await Deno.writeTextFile(`${data}/i2pd.conf`, [...settings, ...off].join("\n"));
  const args = ["--net", "--map-root-user", "i2pd", `--datadir=${data}`];
  const router = new Deno.Command("unshare", { args, stdout: "piped" }).spawn();

  const loaded = Promise.withResolvers<number>();
  let [log, start] = ["", 0];
  const reading = (async () => {
    for await (const text of router.stdout.pipeThrough(new TextDecoderStream())) {
      log = log.slice(-200) + text;
      if (!start && log.includes("Addressbook:")) start = performance.now();
      if (/[1-9]\d* addresses saved/.test(log)) loaded.resolve(performance.now() - start);
    }
    loaded.reject(new Error(`i2pd did not load the list: ${log}`));
  })();
  return {
    loadTime: await loaded.promise,
    async [Symbol.asyncDispose]() {
      router.kill("SIGKILL");
      await Promise.all([router.status, reading]);
      await Deno.remove(data, { recursive: true });
    },
  };
}
