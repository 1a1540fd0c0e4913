/** The page in a real browser, with JavaScript off. */
import assert from "node:assert/strict";
import { AddressBook } from "../../mod.ts";
import { launchChromium } from "../chromium.ts";
import { fixture, jsonOf, newSite, ROOT, scratch, serve, TOKEN } from "../helpers.ts";
import { visitorOf } from "./visitor.ts";

Deno.test("the page, with JavaScript off", async (t) => {
  using folder = scratch();
  await using server = await serve(folder.db);
  await using browser = await launchChromium();
  const { page, press, says, find, look, unfold, complaints } = await visitorOf(browser, server);
  const [mine, claimed, club] = [newSite(), newSite(), newSite()];

  await t.step(
    "signing in leaves no token in the address bar, and an empty book says how to fill it",
    async () => {
      await page.goto(`${server.url}/?token=${TOKEN}`);
      assert.equal(page.url(), `${server.url}/`);
      await says(/Your book is empty/);
      await look("empty");
    },
  );

  await t.step("an upload is previewed, and then imported", async () => {
    await press("Import", "link");
    await look("transfer");
    await page.getByLabel("Files").setInputFiles(`${ROOT}examples/hosts.txt`);
    await press("Preview");
    await says(/would give: 8 added/);
    await look("preview");
    assert.ok(!folder.names().includes("book.db"));
    await press("Import");
    await says(/Imported: 8 added/);
  });

  await t.step("the box searches, suggests, and opens an exact match", async () => {
    await find("bücher");
    await says(/xn--bcher-kva\.example\.i2p \(bücher\.example\.i2p\)/);
    await find("froum.example.i2p");
    await says(/Did you mean forum\.example\.i2p/);
    await look("miss");
    await press("forum.example.i2p", "link");
    await unfold("Links and keys");
    await says(/EdDSA_SHA512_Ed25519/);
    await look("entry");
  });

  await t.step("a known site gets a name of one's own, which is private", async () => {
    await press("Give it my own name", "link");
    assert.equal(await page.getByLabel(/^Address/).inputValue(), "forum.example.i2p");
    await page.keyboard.type("chat.i2p");
    await press("Add");
    await says(/Added to the private book.*chat\.i2p private.*Also named forum\.example\.i2p/);
  });

  await t.step("adding takes a jump link, and a refused form comes back filled in", async () => {
    const add = async (address, name, note = "") => {
      await press("Add", "link");
      for (const [label, text] of [[/^Address/, address], [/^Name /, name], [/^Note/, note]]) {
        await page.getByLabel(label).fill(text);
      }
      await press("Add");
    };
    await add(`http://mine.i2p/?i2paddresshelper=${mine.base64}`, "", "<b>My own</b> blog");
    await says(/Added to the private book/);
    assert.equal(await page.getByLabel("Note").inputValue(), "<b>My own</b> blog");
    await add(claimed.base64, "mine.i2p");
    await says(/mine\.i2p is taken/);
    assert.equal(await page.getByLabel(/^Address/).inputValue(), claimed.base64);
    await says(/Private Your own names.*Local Sites' real names.*Router Names from your router/);
    await look("add");
    await find("mine.i2p");
    await unfold("Edit it");
    await page.getByLabel("Move to").selectOption({ label: "Local: public, and yours" });
    await press("Move");
    await add(club.b33With({ needsKey: true }), "club.i2p");
    await says(/Added to the private book.*It needs a client key, which your book lacks/);
    await add(jsonOf("destinations.json")[0].base64, "old.i2p");
    await unfold("Links and keys");
    await says(/DSA_SHA1 weak/);
    await press("Names", "link");
    await look("list");
  });

  await t.step("a feed's conflict is shown side by side, accepted, and undone", async () => {
    await press("Feeds", "link");
    await page.getByLabel("The feed's URL").fill(
      `file://${folder.write("feed.txt", `mine.i2p=${claimed.base64}\n`)}`,
    );
    await press("Subscribe");
    await press("Update now");
    await says(/1 conflict/);
    await look("feeds");
    await press(/Conflicts/, "link");
    await unfold("mine.i2p");
    await says(new RegExp(`Your book has ${mine.b32}.*The claim is ${claimed.b32}`));
    await look("conflicts");
    await press(/Accept the claim on/);
    await find("mine.i2p");
    await says(new RegExp(`Address ${claimed.b32}`));
    await press("History", "link");
    await look("history");
    await press(/^Undo/);
    await find("mine.i2p");
    await says(new RegExp(`Address ${mine.b32}`));
  });

  await t.step("an entry is renamed and removed, and the notice undoes that", async () => {
    await unfold("Edit it");
    await page.getByLabel("New name").fill("yours.i2p");
    await press("Rename");
    await unfold("Edit it");
    await press(/^Remove yours/);
    await press("Undo");
    await find("yours");
    await says(/Names with “yours”/);
  });

  await t.step("a long list has pages, and after signing out nothing private shows", async () => {
    using book = AddressBook.open(folder.db);
    book.import(Deno.readFileSync(fixture("feed/hosts-plain.txt")));
    await press("Sign out");
    await press("Next page", "link");
    await press("Previous page", "link");
    await look("public");
    await find("club.i2p");
    await says(/not in this book/);
  });
  assert.deepEqual(complaints, []);
});

Deno.test("a public jump service has a jump link for each name, and nothing of the owner's", async () => {
  using folder = scratch();
  const site = newSite();
  using book = AddressBook.open(folder.db);
  book.import(Deno.readFileSync(`${ROOT}examples/hosts.txt`));
  book.add("a.i2p", site.base64);
  await using server = await serve(folder.db, ["--public", "--rate-limit", "0"]);
  await using browser = await launchChromium();
  const { page, press, look, complaints } = await visitorOf(browser, server);
  await page.goto(server.url);
  for (const name of ["jump-service", "jump-entry"]) {
    assert.doesNotMatch(await page.locator("main").innerText(), /Local|local|Router|unknown/);
    await look(name);
    const path = await page.getByRole("link", { name: "Jump link for a.i2p" }).getAttribute("href");
    assert.equal(
      (await server.request(path)).headers.get("location"),
      `http://a.i2p/?i2paddresshelper=${site.base64}`,
    );
    if (name === "jump-service") await press("a.i2p", "link");
  }
  assert.deepEqual(complaints, []);
});
