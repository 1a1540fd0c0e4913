/** Whether names open, and what to set in the browser. */
import { html } from "hono/html";
import type { AddressBook } from "../../../db/mod.ts";
import { type Check, type CheckName, namesOpen } from "../../health/check.ts";
import { browserSteps, runningServerChecks, withBookChecks } from "../../health/checks.ts";
import { badge, type Html, page, type PageVisit, sentence } from "./layout.ts";

const TITLES: Readonly<Record<CheckName, string>> = {
  "settings": "The settings",
  "book": "The book",
  "server": "The server",
  "sharing": "Other machines",
  "router-proxy": "The router's proxy",
  "router-names": "The router's names",
  "probes": "Checking which sites are up",
  "i2p-only": "I2P only",
  "feeds": "The feeds",
  "conflicts": "Conflicts",
  "browser": "Your browser",
};

/** Shown to the owner until a browser has come through the proxy. */
export function browserSetup({ book, service: { browser } }: PageVisit): Html | null {
  if (!book || !browser || browser.hasCome) return null;
  const steps = Object.entries(browserSteps(browser.proxy))
    .map(([name, step]) =>
      html`
        <dt>${name}</dt>
        <dd>${step}</dd>
      `
    );
  return html`
    <section class="card" aria-label="Set your browser">
      <p><strong>No site has been opened through i2pbook yet.</strong> The Firefox that <code
        class="command">i2pbook browse</code> starts is ready for that.</p>
      <details>
        <summary>Set your own browser</summary>
        <p>Give it <code>${browser.proxy}</code> as its HTTP proxy.</p>
        <dl>${steps}</dl>
      </details>
      <p>If a site does not open, see <a href="/status">what is wrong</a>.</p>
    </section>
  `;
}

function withCommands(text: string): (string | Html)[] {
  return text.split("`").map((part, at) => at % 2 === 0 ? part : html`<code>${part}</code>`);
}

function rowOf({ name, ok, detail, advice }: Check): Html {
  return html`
    <li>
      <div>
        <strong>${TITLES[name]}</strong> ${!ok
          ? badge("not ok", "warn")
          : advice
          ? badge("note")
          : badge("ok", "up")}
        <div>${sentence(detail)}</div>
        ${advice && html`<div class="soft">${withCommands(sentence(advice))}</div>`}
      </div>
    </li>
  `;
}

export async function statusPage(
  visit: PageVisit,
  book: AddressBook,
  url: string,
): Promise<Response> {
  const checks = withBookChecks(book, await runningServerChecks(visit.service, url));
  return page(
    visit,
    { title: "Status", section: "/status" },
    html`
      <h1>${namesOpen(checks) ? "Names can open" : "Names do not open"}</h1>
      <ul class="rows card">${checks.map(rowOf)}</ul>
      ${browserSetup(visit)}
    `,
  );
}
