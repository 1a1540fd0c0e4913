/**
 * Builds the Containerfile with buildah, on bases made from Debian's packages, and runs the server
 * in it under chroot. It needs root, buildah and debootstrap. The router is a fake.
 */
import assert from "node:assert/strict";
import { eventually, mustRun, newSite, rawRequest, ROOT, run, scratch, spawn } from "../helpers.ts";
import { closedPort } from "../app/proxy_setup.ts";
import { fakeRouter } from "../home.ts";

const LIMITS = ["--ulimit", "nofile=4096:4096", "--ulimit", "nproc=4096:4096"];
/** The build reaches npm as this machine does. */
const CERTIFICATES = "/etc/ssl/certs/ca-certificates.crt";

Deno.test("the image", async (t) => {
  using folder = scratch();
  const storage = [
    "--root",
    folder.path("images"),
    "--runroot",
    folder.path("run"),
    "--storage-driver",
    "vfs",
  ];
  const env = { BUILDAH_ISOLATION: "chroot", BUILDAH_FORMAT: "docker" };
  const buildah = async (...args) =>
    (await mustRun("buildah", [...storage, ...args], { env, cwd: ROOT })).trim();

  async function makeBase(name, prepare) {
    const container = await buildah("from", ...LIMITS, "scratch");
    await buildah("add", container, folder.path("debian"), "/");
    await prepare?.(container);
    await buildah("commit", "--rm", container, name);
  }
  await mustRun("debootstrap", ["--variant=minbase", "bookworm", folder.path("debian")]);
  await makeBase("base");
  await makeBase("builder", async (container) => {
    await buildah("run", container, "apt-get", "install", "-y", "--no-install-recommends", "npm");
    await buildah("copy", container, CERTIFICATES, CERTIFICATES);
    const variables = ["NODE_EXTRA_CA_CERTS", "DENO_CERT"];
    await buildah(
      "config",
      ...variables.flatMap((name) => ["--env", `${name}=${CERTIFICATES}`]),
      container,
    );
  });
  const bases = ["--build-arg", "BASE=localhost/base", "--build-arg", "BUILDER=localhost/builder"];
  await buildah("bud", "--pull-never", ...LIMITS, ...bases, "--tag", "i2pbook", ".");
  const { config } = JSON.parse(await buildah("inspect", "--type", "image", "i2pbook")).Docker;

  const data = folder.path("data");
  Deno.mkdirSync(data);
  Deno.chownSync(data, 1000, 1000);
  await using router = fakeRouter();
  const [page, proxy, site] = [await closedPort(), await closedPort(), newSite()];
  const settings = {
    I2PBOOK_HOST: "127.0.0.1",
    I2PBOOK_PORT: page.split(":")[1],
    I2PBOOK_PAGE_URL: `http://${page}`,
    I2PBOOK_PROXY_PORT: proxy.split(":")[1],
    I2PBOOK_SAM: router.settings.sam,
  };

  /** A new container of the image, as after an upgrade. Only its folder /data is kept. */
  async function startContainer(routersProxy) {
    const container = await buildah("from", "--pull-never", ...LIMITS, "localhost/i2pbook");
    const variables = Object.entries({ ...settings, I2PBOOK_PROXY: routersProxy })
      .flatMap((pair) => ["--env", pair.join("=")]);
    const inside = (
      words,
    ) => [...storage, "run", ...variables, "-v", `${data}:/data`, container, "--", ...words];
    const exec = (...words) => run("buildah", inside(words), { env });
    const isHealthy = async () => (await exec(...config.Healthcheck.Test.slice(1))).status === 0;
    assert.equal(await isHealthy(), false);
    const ended = spawn("buildah", inside(config.Cmd), { env }).output();
    await eventually(isHealthy, { seconds: 60 });
    const { pid } = JSON.parse(
      Deno.readTextFileSync(`${data}/book.db.${settings.I2PBOOK_PORT}.server`),
    );
    async function stop() {
      Deno.kill(pid, "SIGTERM");
      const { code, stdout, stderr } = await ended;
      return { code, log: await new Blob([stdout, stderr]).text() };
    }
    return { exec, stop };
  }

  await t.step("it is healthy with no router, signs a browser in, and ends cleanly", async () => {
    const { exec, stop } = await startContainer(await closedPort());
    let ending;
    try {
      assert.equal((await exec("id", "-u")).out, "1000\n");
      assert.equal((await exec("i2pbook", "add", "pet.i2p", site.b32, "--private")).status, 0);
      const signedIn = await fetch((await exec("i2pbook", "open", "--print")).out, {
        redirect: "manual",
      });
      await signedIn.body?.cancel();
      const headers = { cookie: signedIn.headers.get("set-cookie").split(";")[0] };
      assert.match(await (await fetch(`http://${page}/`, { headers })).text(), /pet\.i2p/);
    } finally {
      ending = await stop();
    }
    assert.deepEqual([ending.code, ending.log], [0, `serving at http://${page}\n`]);
    assert.deepEqual(folder.names("data"), ["book.db", "book.db.sign-ins", "book.db.token"]);
  });

  await t.step("a new container has the book, and opens its private name", async () => {
    const { stop } = await startContainer(router.settings.proxy);
    try {
      const request = "GET http://pet.i2p/ HTTP/1.1\r\nConnection: close\r\n\r\n";
      assert.match(await rawRequest(proxy, request), /^HTTP\/1.1 200 /);
      assert.deepEqual(router.heard, [`GET http://${site.b32}/ HTTP/1.1`]);
    } finally {
      await stop();
    }
  });
});
