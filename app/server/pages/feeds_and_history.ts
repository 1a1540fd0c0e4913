/** The pages for feeds and the history. */
import { html } from "hono/html";
import { type AddressBook, describeFeedResult, type Feed, isFinal } from "../../../db/mod.ts";
import { registryName, suggestedFeeds } from "../../../lib/address/registries.ts";
import { forPage } from "../../advice.ts";
import { readQuery, WHOLE_NUMBER } from "../fields.ts";
import type { ScheduleState } from "../jobs/schedule.ts";
import {
  badge,
  button,
  checkbox,
  type Html,
  page,
  type PageVisit,
  sentence,
  time,
} from "./layout.ts";

const PAGE_ROWS = 50;

function row(title: Html | string, detail: Html | string, action: Html | false): Html {
  return html`
    <li>
      <div>
        <div class="title">${title}</div>
        <p class="soft">${detail}</p>
      </div>
      ${action}
    </li>
  `;
}

function feedRow({ url, clearnet, checked, result }: Feed): Html {
  return row(
    html`${registryName(url) && `${registryName(url)}: `}${url} ${
      clearnet && badge("clearnet", "warn")
    } ${result?.error && badge("failed", "warn")}`,
    checked && result
      ? html`${time(checked)}: ${describeFeedResult(result, forPage)}`
      : "Not fetched yet.",
    html`${[
      button("unsubscribe", { url }, "Unsubscribe", { label: `Unsubscribe from ${url}` }),
      button("unsubscribe", { url, removeNames: "true" }, "Remove with its names", {
        kind: "danger",
        label: `Remove with its names: ${url}`,
      }),
    ]}`,
  );
}

function scheduleOf({ next, failure }: ScheduleState): Html {
  const failed = failure && html`
    <p class="notice failed" role="alert">
      <span>The scheduled update failed at ${time(failure.time)}. ${sentence(
        forPage(failure),
      )}</span>
    </p>
  `;
  const when = next ? html`The next update is at ${time(next)}.` : "An update is running.";
  return html`${failed}<p class="soft">${when}</p>`;
}

/**
 * The suggested feeds that the book does not follow yet. `back` is the page to show after
 * subscribing.
 */
export function suggestedFeedRows(book: AddressBook, back: string | null = null): Html[] {
  return suggestedFeeds(book.feeds()).filter(({ subscribed }) => !subscribed).map((feed) =>
    row(
      feed.name,
      sentence(feed.about),
      button("subscribe", { url: feed.url, fetch: "true", back }, "Subscribe and fetch", {
        label: `Subscribe and fetch: ${feed.name}`,
      }),
    )
  );
}

export function feedsPage(visit: PageVisit, book: AddressBook): Response {
  const [feeds, suggested] = [book.feeds(), suggestedFeedRows(book)];
  const own = feeds.length === 0
    ? html`<p>You have no subscriptions, so nothing is fetched.</p>`
    : html`
      <ul class="rows card">${feeds.map(feedRow)}</ul>
      <div
        class="actions">${button("update", {}, "Update now", {
          kind: "primary",
        })}<span class="soft">Through your router's proxy. It can take some minutes.</span></div>
    `;
  return page(
    visit,
    { title: "Feeds", section: "/feeds" },
    html`<h1>Feeds</h1>${visit.service.updates && scheduleOf(visit.service.updates)}${own}
<h2>Subscribe</h2>
<form class="card stack" method="post" action="/do/subscribe">
<label>The feed's URL <input name="url" required placeholder="http://example.i2p/hosts.txt" spellcheck="false"></label>
${checkbox("clearnet", "Allow it to be outside I2P, where it sees my IP address")}
<div><button>Subscribe</button></div>
</form>
${
      suggested.length > 0 && html`
        <h2>Suggested feeds</h2>
        <ul class="rows card">${suggested}</ul>
      `
    }`,
  );
}

export function historyPage(visit: PageVisit, book: AddressBook): Response {
  const { before } = readQuery({ before: WHOLE_NUMBER }, visit.query);
  const steps = book.history({ before, limit: PAGE_ROWS + 1 });
  const rows = steps.slice(0, PAGE_ROWS).map(({ step, time: when, command, detail }) => {
    const undo = !isFinal({ command }) &&
      button("revert", { step }, "Undo", { label: `Undo ${command} ${detail}` });
    const title = html`${badge(command, "")} <bdi>${detail}</bdi>`;
    return row(title, html`Step ${step}, ${time(when)}`, undo);
  });
  const next = steps.length > PAGE_ROWS && html`
    <nav class="pages" id="pages" tabindex="-1"
      aria-label="Pages"><a rel="next" href="/history?before=${steps[PAGE_ROWS - 1]
        .step}">Older steps</a></nav>
  `;
  const list = rows.length === 0 ? html`<p>Nothing has been changed yet.</p>` : html`
    <p>Any step can be undone, unless a later one has changed the same names. Undoing is a step too.</p>
    <ul class="rows card">${rows}</ul>
  `;
  return page(
    visit,
    { title: "History", section: "/history", hasPages: Boolean(next) },
    html`<h1>History</h1>${list}${next}`,
  );
}
