/** The errands of someone with a long list, in a real browser. The router is a fake. */
import assert from "node:assert/strict";
import { AddressBook } from "../../mod.ts";
import { launchChromium } from "../chromium.ts";
import { fakeI2cp } from "../fake_routers.ts";
import { cliOn, feed, hostsList, line, newSite, scratch, serve, TOKEN } from "../helpers.ts";
import { visitorOf } from "./visitor.ts";

Deno.test("browsing a book of thousands", async (t) => {
  using folder = scratch();
  const [wiki, zoo, rival, club] = Array.from({ length: 4 }, newSite);
  folder.write(
    ".i2p/hosts.txt",
    `${hostsList(2600, "alpha")}${hostsList(2600, "mid")}zoo.i2p=${zoo.base64}\n`,
  );
  await using router = fakeI2cp([wiki, rival], { delay: 500 });
  await using server = await serve(folder.db, ["--i2cp", router.address], {
    env: { I2PBOOK_TOKEN: TOKEN, HOME: folder.folder },
  });
  await using browser = await launchChromium();
  const { page, press, says, find, look, unfold, download, complaints } = await visitorOf(
    browser,
    server,
  );
  using book = AddressBook.open(folder.db);
  const shown = () => page.locator(".rows .title a").allInnerTexts();
  const tick = async (...names) => {
    for (const name of names) await page.getByLabel(`Tick ${name}`).check();
  };
  const show = async (choices) => {
    for (const [label, option] of Object.entries(choices)) {
      await page.getByRole("combobox", { name: label }).selectOption({ label: option });
    }
    await press("Show");
  };

  await t.step("the router's folder is found, previewed and imported", async () => {
    await page.goto(`${server.url}/?token=${TOKEN}`);
    await press("Import and export", "link");
    await press(`Preview ${folder.path(".i2p")}`);
    await says(/would give: 5201 added/);
    await press("Import");
    await says(/1–50 of 5,201 names/);
    const elsewhere = {
      method: "POST",
      token: TOKEN,
      body: new URLSearchParams({ folder: folder.folder }),
    };
    assert.equal((await server.request("/do/preview", elsewhere)).status, 404);
  });

  await t.step("the paging is two Tabs away, and goes on, back and to a letter", async () => {
    await page.goto(server.url);
    for (const key of ["Tab", "Tab", "Enter", "Tab"]) await page.keyboard.press(key);
    await Promise.all([page.waitForEvent("load"), page.keyboard.press("Enter")]);
    await says(/51–100 of 5,201 names/);
    await press("Previous page", "link");
    await says(/1–50 of/);
    await page.getByRole("navigation", { name: "Jump to a letter" }).getByRole("link", {
      name: "m",
    }).click();
    await page.waitForURL(/start=2600/);
    assert.equal((await shown())[0], "mid0.i2p");
  });

  await t.step(
    "ticked names are checked, and the list is sorted and filtered by what was found",
    async () => {
      book.add("wiki.i2p", wiki.base64, { note: "The Linux wiki" });
      book.add("club.i2p", club.b33With({ needsSecret: true, needsKey: true }), {
        secret: "sesame",
      });
      await page.goto(server.url);
      await show({ "Sort by": "newest" });
      assert.deepEqual((await shown()).slice(0, 2), ["club.i2p", "wiki.i2p"]);
      await tick("wiki.i2p", "alpha0.i2p");
      await look("ticked");
      await press("Check if up");
      await says(/Checked: 1 up, 1 down, 0 unknown/);
      await show({ "Sort by": "last seen" });
      await says(/wiki\.i2p local The Linux wiki up seen \d{4}-\d\d-\d\d Open/);
      assert.equal(
        await page.getByRole("link", { name: "Open wiki.i2p" }).getAttribute("href"),
        `http://${wiki.b32}/`,
      );
      await look("sorted");
      await show({ State: "down" });
      assert.deepEqual(await shown(), ["alpha0.i2p"]);
      await show({ State: "any", Source: "user" });
      assert.deepEqual(await shown(), ["wiki.i2p", "club.i2p"]);
    },
  );

  await t.step(
    "ticked names are moved and removed, each in one step that can be undone",
    async () => {
      await find("mid 259");
      await tick("mid2590.i2p", "mid2591.i2p");
      await page.getByLabel("Move to").selectOption("private");
      await press("Move");
      await says(/Moved 2 names to the private book.*Names with “mid 259”/);
      await tick("mid2592.i2p", "mid2593.i2p");
      await press("Remove");
      await says(/Removed 2 names/);
      assert.equal(book.lookup("mid2592.i2p").found, false);
      await press("Undo");
      assert.deepEqual(book.counts(), { private: 3, local: 1, router: 5199 });
    },
  );

  await t.step("a refused move offers to replace, and names no flag", async () => {
    book.add("mid77.i2p", club.b32, { book: "local" });
    await find("mid77");
    await tick("mid77.i2p");
    await page.getByLabel("Move to").selectOption("router");
    await press("Move");
    await says(/mid77.i2p is taken.*You can replace that, below/);
    await press("Replace");
    await says(/Moved 1 name to the router book/);
    await press("Undo");
    book.remove("mid77.i2p", { book: "local" });
  });

  await t.step("what a search found is exported, with private names only if asked", async () => {
    await find("mid259");
    await unfold("Export these 11 names");
    const names = async () => Deno.readTextFileSync(await download("Download")).match(/^mid\d+/gm);
    assert.equal((await names()).length, 9);
    await page.getByLabel("Private names too").check();
    assert.equal((await names()).length, 11);
  });

  await t.step(
    "an entry leads with what matters, and says which credentials the book has",
    async () => {
      await find("wiki.i2p");
      await says(
        /^wiki\.i2p local Open site Check if up State up seen \S+ Note The Linux wiki Source user/,
      );
      assert.equal(await page.getByText(wiki.base64).first().isVisible(), false);
      await look("entry-up");
      await find("club.i2p");
      await says(/Your book holds a secret for it\. It needs a client key, which your book lacks/);
      await look("entry-encrypted");
      await press("Add that", "link");
      await page.getByLabel(/^Client key/).fill("11".repeat(32));
      await press("Add");
      await says(/Your book holds a secret and a client key for it\. Your router/);
    },
  );

  await t.step("a conflict shows which of its two sites is up", async () => {
    feed(book, line("add", "zoo.i2p", rival, 0));
    await page.goto(`${server.url}/conflicts`);
    await page.getByRole("button", { name: /^Check if up/ }).click();
    await page.locator("progress").waitFor();
    await says(/Checking which sites are up/);
    await page.waitForURL(/conflicts/);
    await says(
      /From \.i2p, .* Signed No State down .* From http:\/\/feed\.i2p.* Signed Yes.* State up/,
    );
    assert.equal(
      await page.getByRole("link", { name: `Open ${rival.b32}` }).getAttribute("href"),
      `http://${rival.b32}/`,
    );
    await look("conflict-probed");
  });

  await t.step(
    "everything is downloaded as JSON, with secrets if asked, and as a backup",
    async () => {
      await press("Import and export", "link");
      await look("transfer-full");
      const json = async () => Deno.readTextFileSync(await download("Download JSON"));
      const secret = /sesame/;
      assert.match(await json(), /club\.i2p/);
      assert.doesNotMatch(await json(), secret);
      await page.getByLabel("Secrets").check();
      assert.match(await json(), secret);

      const restored = cliOn(folder.path("restored.db"));
      assert.equal(
        (await restored("restore", await download("Download a backup", "link"))).status,
        0,
      );
      assert.deepEqual((await restored("list")).lines, [...book.list()]);
    },
  );
  assert.deepEqual(complaints, []);
});
