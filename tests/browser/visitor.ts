/** A person at the page, with JavaScript off. Set I2PBOOK_SCREENSHOTS to a folder for pictures. */
import assert from "node:assert/strict";
import axe from "axe-core";

const SCREENSHOTS = Deno.env.get("I2PBOOK_SCREENSHOTS");
const SCREENS = [[375, "light"], [375, "dark"], [1280, "dark"], [1280, "light"]];

/** `mayLeave` is for a browser that goes through our proxy to sites. */
export async function visitorOf(browser, server, { mayLeave = false } = {}) {
  const page = await (await browser.newContext({ javaScriptEnabled: false })).newPage();
  page.setDefaultTimeout(20_000);
  const complaints = [];
  page.on(
    "request",
    (request) => mayLeave || request.url().startsWith(server.url) || complaints.push(request.url()),
  );
  page.on(
    "console",
    (message) => /Content Security Policy/.test(message.text()) && complaints.push(message.text()),
  );

  // axe-core is a script, so it gets a copy of each page where scripts run, with all unfolded.
  const copy = await browser.newPage();
  await copy.goto(`${server.url}/style.css`);
  async function violations() {
    await copy.setContent((await page.content()).replaceAll("<details", "<details open"));
    await copy.evaluate(axe.source);
    const { violations } = await copy.evaluate("axe.run()");
    return violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`);
  }

  const text = async () => (await page.locator("main").innerText()).replace(/\s+/g, " ");
  const control = (name, role) =>
    page.getByRole(role, { name, exact: typeof name === "string" }).first();

  /** Waits out a page of progress, if one comes. */
  async function press(name, role = "button") {
    await Promise.all([page.waitForEvent("load"), control(name, role).click()]);
    while (await page.locator("progress").count().catch(() => 1) > 0) {
      await page.waitForEvent("load");
    }
  }

  return {
    page,
    complaints,
    press,
    says: async (pattern) => assert.match(await text(), pattern),
    unfold: (summary) => page.locator("summary", { hasText: summary }).first().click(),

    async find(query) {
      await page.getByRole("searchbox").fill(query);
      await press("Find");
    },

    /** Gives the path of the file. */
    async download(name, role = "button") {
      const [file] = await Promise.all([
        page.waitForEvent("download"),
        control(name, role).click(),
      ]);
      return await file.path();
    },

    /** Every page must fit a phone as well as a desktop, and be accessible on both. */
    async look(name) {
      for (const [width, colorScheme] of SCREENS) {
        for (const one of [page, copy]) {
          await one.setViewportSize({ width, height: 720 });
          await one.emulateMedia({ colorScheme });
        }
        const where = `${name}-${width}-${colorScheme}`;
        if (SCREENSHOTS) {
          await page.screenshot({ path: `${SCREENSHOTS}/${where}.png`, fullPage: true });
        }
        assert.deepEqual(await violations(), [], where);
        for (const one of [page, copy]) {
          assert.ok(await one.evaluate("document.documentElement.scrollWidth") <= width, where);
        }
      }
    },
  };
}
