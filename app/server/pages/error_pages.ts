/** The pages for what is not there, or went wrong. */
import { html } from "hono/html";
import type { Lookup } from "../../../db/mod.ts";
import { readPasted } from "../../../lib/address/pasted.ts";
import { attempt, I2pError } from "../../../lib/errors.ts";
import { forPage } from "../../advice.ts";
import type { Visit } from "../context.ts";
import { statusOf } from "../http.ts";
import { entryPath, findPath } from "../paths.ts";
import { button, hidden, type Html, nameLinks, page, sentence } from "./layout.ts";
import { RESTORE_FORM } from "./transfer.ts";

/** What to try next. `miss` is null for text that is neither a name nor an address. */
export function missAdvice(
  { view, book }: Visit,
  text: string,
  miss: Pick<Lookup, "kind" | "helper"> | null,
): Html {
  const kind = miss?.kind ?? null;
  const isName = kind === "name" || kind === null;
  const asked = kind === "name" ? readPasted(text).query : null;
  const name = asked?.kind === "name" ? asked.name : text;
  const near = isName ? view.suggest(name) : [];
  const carries = miss?.helper?.agrees === null;
  const field: Record<string, string> = kind === "name" && !carries ? { name } : { address: text };
  const canAsk = kind !== "key" && kind !== "destination";
  const actions = book && kind && html`
    <div class="actions">
      ${kind === "name" && !carries &&
        html`<a class="button primary" href="${findPath({ name })}">Look for it</a>`}
      ${kind !== "key" &&
        html`<a class="button" href="/add?${String(new URLSearchParams(field))}">Add it</a>`}
      ${canAsk && button("resolve", { query: text }, "Ask the router")}
    </div>
  `;
  const suggestions = near.length > 0 && html`<p>Did you mean ${nameLinks(near)}?</p>`;
  const lead = kind
    ? `That ${isName ? "name" : "address"} is not in this book.${
      carries ? " The link carries an address for it." : ""
    }`
    : "No name holds that text.";
  return html`<p>${lead}</p>${suggestions}${actions}`;
}

export function jumpMissPage(visit: Visit, name: string): Response {
  const stem = name.replace(/^www\.|\.i2p$/g, "");
  return page(
    visit,
    { title: "Unknown name", status: 404, search: name },
    html`
      <h1>${name} is not known here</h1>${missAdvice(visit, name, { kind: "name" })}
      <ul>
        <li>Check the spelling, or <a href="${entryPath(stem)}">search for “${stem}”</a>.</li>
        <li>A new name takes some days to spread, so another jump service may have it already.</li>
        <li>If you have the site's b32 address, it works without any name.</li>
      </ul>
    `,
  );
}

const TITLES: Record<number, string | undefined> = {
  401: "Sign in first",
  404: "Not found",
  429: "Slow down",
};

/** A form that sends a refused edit again, this time with `replace`. */
export function replaceForm(operation: string, given: URLSearchParams): Html {
  const names = given.getAll("names").join(", ");
  const fields = [...given].filter(([name]) => name !== "replace")
    .map(([name, value]) => hidden({ [name]: value }));
  return html`
    <form method="post"
      action="/do/${operation}">${fields}${names &&
        html`<p>This goes for each of ${names}.</p>`}<button class="danger" name="replace" value="true">Replace</button></form>
  `;
}

export function errorPage(visit: Visit, error: I2pError, offer?: Html): Response {
  const status = statusOf(error);
  const title = TITLES[status] ?? "That did not work";
  const next = status === 401
    ? html`<p><a href="/sign-in">Sign in</a></p>`
    : html`<p>Nothing was changed. Your browser's Back button leads to what you had typed, or go <a href="/">to the front page</a>.</p>`;
  // The owner's navigation reads the book, which may be what has failed.
  const isReadable = !(attempt(() => visit.book?.conflictCount()) instanceof I2pError);
  const shown = isReadable ? visit : { ...visit, book: null };
  const restore = error.remedy === "restore_or_export" &&
    html`<section class="card"><h2>Restore a backup</h2>${RESTORE_FORM}</section>`;
  return page(
    shown,
    { title, status },
    html`
      <h1>${title}</h1><p class="notice failed"
        role="alert">${sentence(forPage(error))}</p>${offer}${restore}${next}
    `,
  );
}
