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
    if (!await page.getByLabel("Sort by").isVisible()) await unfold("Sort");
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

  await t.step("a phone shows the first names at once, with no state before a check", async () => {
    await page.goto(`${server.url}/names`);
    await look("thousands");
    await page.setViewportSize({ width: 375, height: 720 });
    assert.ok((await page.locator(".rows li").first().boundingBox()).y < 360);
    assert.equal(await page.locator(".rows .state").count(), 0);
    await page.setViewportSize({ width: 1280, height: 720 });
  });

  await t.step(
    "the front page has none of a first import's names, and leads to them all",
    async () => {
      await page.goto(server.url);
      await says(
        /^Your book All 5,201 names Your names You have none yet.*Needs you.*no feed.*None has been found up.*No feed has brought/,
      );
      assert.deepEqual(await shown(), []);
      await look("front-new");
      await press("All 5,201 names", "link");
      await says(/1–50 of/);
    },
  );

  await t.step("a search has the closest match first", async () => {
    await find("mid2");
    assert.deepEqual((await shown()).slice(0, 3), ["mid2.i2p", "mid20.i2p", "mid21.i2p"]);
    await show({ "Sort by": "name" });
    assert.deepEqual((await shown()).slice(0, 3), ["mid2.i2p", "mid20.i2p", "mid200.i2p"]);
  });

  await t.step("the paging is two Tabs away, and goes on, back and to a letter", async () => {
    await page.goto(`${server.url}/names`);
    for (const key of ["Tab", "Tab", "Enter", "Tab"]) await page.keyboard.press(key);
    await Promise.all([page.waitForEvent("load"), page.keyboard.press("Enter")]);
    await says(/51–100 of 5,201 names/);
    await press("Previous page", "link");
    await says(/1–50 of/);
    await unfold("go to a letter");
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
      await page.goto(`${server.url}/names`);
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
        /^wiki\.i2p local Open site Give it my own name Check if up State up seen \S+ Note The Linux wiki Source user/,
      );
      assert.equal(await page.getByText(wiki.base64).first().isVisible(), false);
      await look("entry-up");
      await find("club.i2p");
      await says(/Your book holds a secret for it\. It needs a client key, which your book lacks/);
      await look("entry-encrypted");
      await press("Add that", "link");
      await page.getByLabel(/^Client key/).fill("11".repeat(32));
      await press("Add");
      await says(/Your book holds a secret and a client key for it\. Correct that Your router/);
    },
  );

  await t.step("a conflict shows which of its two sites is up", async () => {
    feed(book, line("add", "zoo.i2p", rival, 0));
    await page.goto(`${server.url}/conflicts`);
    await unfold("zoo.i2p");
    await page.getByRole("button", { name: /^Check if up/ }).click();
    await page.locator("progress").waitFor();
    await says(/Checking which sites are up/);
    await page.waitForURL(/conflicts/);
    await says(/zoo\.i2p yours down claim up/);
    await unfold("zoo.i2p");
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
    "the front page leads with the user's own names, and a tab checks what it shows",
    async () => {
      feed(book, `young.i2p=${wiki.base64}`);
      await page.goto(server.url);
      assert.deepEqual(
        await shown(),
        ["club", "mid2590", "mid2591", "wiki", "young", "young"].map((stem) => `${stem}.i2p`),
      );
      await says(/Your names.*Needs you.*1 claim on your names.*Sites that are up.*New names/);
      await look("front");
      await page.goto(`${server.url}/?book=private&search=mid`);
      await press("Check if these 2 are up");
      await says(/Checked: 0 up, 2 down.*mid2590\.i2p private.* down/);
      await look("private-checked");
    },
  );

  await t.step(
    "119 conflicts are a short list, and are settled by ticks or all at once",
    async () => {
      feed(book, Array.from({ length: 118 }, (_, at) => `alpha${at + 1}.i2p=${rival.base64}`));
      await press(/Conflicts/, "link");
      await says(/50 of 119 conflicts/);
      await tick("alpha1.i2p", "alpha2.i2p");
      // Enter must not press the first row's folded button, which would probe that row's site.
      await page.getByLabel("Tick alpha2.i2p").press("Enter");
      await look("conflicts-many");
      assert.ok((await page.locator("main").boundingBox()).height < 2600);
      await press("Accept the claims");
      await says(/Accepted the claims on alpha1\.i2p, alpha2\.i2p.*50 of 117/);
      assert.equal(book.lookup("alpha2.i2p").matches[0].b32, rival.b32);
      await press("Next page", "link");
      await tick("alpha60.i2p", "alpha61.i2p");
      await press("Keep mine");
      await says(
        /Dismissed the claims on alpha60\.i2p, alpha61\.i2p.*alpha59\.i2p claim up from \S+ alpha62/,
      );
      await press("Keep mine for all 115");
      await says(/and 110 more\..*There are no conflicts/);
      await press("Undo");
      assert.equal(book.conflictCount(), 115);
    },
  );

  await t.step("the check of all sites shows on every page, and can be stopped", async () => {
    await page.goto(server.url);
    await page.getByRole("button", { name: "Check which sites are up" }).click();
    await page.waitForURL(/probe/);
    await says(/Checking which sites are up.*Stop/);
    // The page reloads itself, so it is looked at as a copy that does not.
    const content = await page.content();
    await page.goto(`${server.url}/feeds`);
    await page.setContent(content);
    await look("probe-running");
    const again = await server.request("/do/probe", {
      method: "POST",
      token: TOKEN,
      body: new URLSearchParams({ all: "true" }),
    });
    assert.deepEqual([again.status, again.headers.get("location")], [303, "/probe"]);
    assert.doesNotMatch((await server.request("/")).text, /Checking/);
    await page.goto(`${server.url}/names`);
    await says(/^Checking which sites are up\. Asked for \d+ of 5,\d+ sites\. Stop/);
    await look("probe-banner");
    await press("Stop");
    await says(/Stopped, with \d+ up, \d+ down.*No check is running/);
    await look("probe-stopped");
    await press("Names", "link");
    await says(/^Names.*Check all public names/);
  });

  await t.step(
    "everything is downloaded as JSON, with secrets if asked, and as a backup",
    async () => {
      await press("Import and export", "link");
      await look("transfer-full");
      await unfold("Merge your book");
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

  await t.step("a backup is restored, also when it was uploaded as a list", async () => {
    const backup = await download("Download a backup", "link");
    book.add("later.i2p", wiki.b32);
    book.move("mid5.i2p", "private");
    const restore = async (file) => {
      await page.getByLabel("Backup file").setInputFiles(file);
      await page.getByLabel("Replace my book").check();
      await press("Restore");
    };
    await unfold("Restore a backup");
    await restore(folder.path(".i2p/hosts.txt"));
    await says(/Nothing was restored/);
    await press("Import and export", "link");
    await page.getByLabel("Files").setInputFiles(backup);
    await press("Preview");
    await says(/This is a book or its backup.*restore it below/);
    assert.equal(await page.getByRole("button", { name: "Sign out" }).count(), 1);
    await look("backup-uploaded");
    await restore(backup);
    await says(/Restored 5,20\d names.*To go back, restore \S+before-.*kept private: mid5\.i2p/);
    await look("restored");
    assert.deepEqual(
      [book.lookup("later.i2p").found, book.publicView.lookup("mid5.i2p").found],
      [false, false],
    );
    const stranger = await server.request("/do/restore", { method: "POST", body: new FormData() });
    assert.equal(stranger.status, 401);
  });
  assert.deepEqual(complaints, []);
});
