/** The rows of a list, and what can be done with the ticked ones. */
import { html } from "hono/html";
import { type Entry, shortAddress } from "../../../db/mod.ts";
import type { Book } from "../../../lib/books.ts";
import type { Visit } from "../context.ts";
import { entryPath } from "../paths.ts";
import { moveSelect } from "./books.ts";
import { badge, hidden, type Html, nameLink } from "./layout.ts";
import { jumpButton, siteUrl, stateOf } from "./open.ts";
import { identicon } from "./pictures.ts";

function row(visit: Visit, entries: readonly Entry[], canTick: boolean): Html {
  const [entry] = entries;
  const { name, b32, encrypted } = entry;
  const address = shortAddress(entry);
  const title = name ? nameLink(name) : html`<a href="${entryPath(address)}">No name</a>`;
  const books = visit.book ? [...new Set(entries.map(({ book }) => book))] : [];
  const targets = entries.filter(({ book }) => book === entry.book).length;
  const note = entries.find((one) => one.note)?.note;
  const tick = canTick &&
    html`<input type="checkbox" name="names" value="${name}" aria-label="Tick ${name}">`;
  const link = name && !visit.service.access
    ? jumpButton(name)
    : html`<a class="button" href="${siteUrl(visit, entry, name)}" aria-label="Open ${
      name ?? address
    }">Open</a>`;
  return html`
    <li>
      ${tick} ${identicon(b32 ?? address, 36)}
      <div>
        <div class="title">
          ${title} ${books.map((book) =>
            html`
              ${badge(book)}
            `
          )} ${encrypted && badge("encrypted")}
          ${targets > 1 && badge(`${targets} targets`, "")}
        </div>
        ${note ? html`<p class="soft cut">${note}</p>` : html`<code class="cut">${address}</code>`}
      </div>
      ${entry.state !== "unknown" && html`<p class="state">${stateOf(entry)}</p>`} ${link}
    </li>
  `;
}

export function rowsOf(visit: Visit, groups: readonly (readonly Entry[])[], canTick = false): Html {
  return html`<ul class="rows sites card">${
    groups.map((group) => row(visit, group, canTick))
  }</ul>`;
}

/** `book` is the one book that is shown, and `back` the list's own path. */
export function tickableRows(
  visit: Visit,
  groups: readonly (readonly Entry[])[],
  { book, back }: { book?: Book; back: string },
): Html {
  // Enter presses a form's first button, so the harmless "Check if up" comes first.
  return html`
    <form method="post" action="/do/probe">
      ${hidden({ back, book: book ?? null })} ${rowsOf(visit, groups, true)}
      <fieldset class="inline ticked">
        <legend>The ticked names</legend>
        <button>Check if up</button>
        ${moveSelect("to", book)}
        <button formaction="/do/move-all">Move</button>
        <button class="danger" formaction="/do/remove-all">Remove</button>
      </fieldset>
    </form>
  `;
}
