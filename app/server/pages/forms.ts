import { html, raw } from "hono/html";
import type { AddressBook } from "../../../db/mod.ts";
import { normalizeHost } from "../../../lib/address/host_name.ts";
import type { Book } from "../../../lib/books.ts";
import type { Visit } from "../context.ts";
import { SIGN_IN_DAYS } from "../sign_ins.ts";
import { bookChoice } from "./books.ts";
import { checkbox, hidden, page, type PageVisit, select } from "./layout.ts";

/** A name that is taken starts on its own book, where to give it another site takes the tick. */
function firstChoice(book: AddressBook, name: string): Book {
  return book.entries([normalizeHost(name)])[0]?.book ?? "private";
}

/** `query` fills the form in, but for the secret and the client key, which are never sent back. */
export function addPage(visit: PageVisit, book: AddressBook, status = 200): Response {
  const { query } = visit;
  const value = (field: string): string => query.get(field) ?? "";
  const isEncrypted = ["b33", "secret", "clientKey", "credentials"].some((field) =>
    query.get(field)
  );
  const isForKnownSite = value("address") !== "" && value("name") === "";
  return page(
    visit,
    { title: "Add", section: "/add", status },
    html`<h1>Add to the book</h1>
<form class="card stack" method="post" action="/do/add" autocomplete="off">
${hidden({ path: query.get("path") })}
<label>Name <span class="soft">What you will type to open the site. A jump link brings its own, and an address can be kept without one</span>
<input name="name" value="${
      value("name")
    }" placeholder="my-name.i2p" autocapitalize="none" spellcheck="false" ${
      isForKnownSite && raw("autofocus")
    }></label>
<label>Address <span class="soft">The site's b32, b33 or destination, a jump link, or a name that your book has for it</span>
<textarea name="address" rows="3" required spellcheck="false">${value("address")}</textarea></label>
<label>Note <span class="soft">Only you see it</span>
<input name="note" value="${value("note")}"></label>
${bookChoice(value("book") || firstChoice(book, value("name")))}
<details ${isEncrypted && raw("open")}><summary>An encrypted site</summary><div class="stack">
<label>Its b33 <span class="soft">If the address above is its destination</span> <input name="b33" value="${
      value("b33")
    }" spellcheck="false"></label>
<label>Secret <input type="password" name="secret" autocomplete="off"></label>
<label>Client key <span class="soft">In hex or I2P base64</span> <input type="password" name="clientKey" autocomplete="off"></label>
${select("auth", "Kind of key", { "": "not known", dh: "DH", psk: "PSK" }, value("auth"))}
</div></details>
${checkbox("replace", "Replace what the name points to now", query.get("replace") === "on")}
<div><button class="primary">Add</button></div>
</form>`,
  );
}

/**
 * A browser sends no cookie with a link from another site, such as the proxy's page for a jump
 * link. It does when this page leads on. That only shows the form: adding takes the user's click.
 */
export function arrivalPage(visit: Visit, next: string): Response {
  const content = html`
    <h1>Add to the book</h1>
    <p><a href="${next}">Go on to the form</a></p>
  `;
  const response = page(visit, { title: "Add" }, content);
  response.headers.set("Refresh", `0; url=${next}`);
  return response;
}

export function signInPage(
  visit: Visit,
  { wasWrong, next, status }: { wasWrong?: boolean; next?: string; status?: number },
): Response {
  const notice = wasWrong ? { text: "that is not the token", failed: true } : undefined;
  return page(
    { ...visit, notice },
    { title: "Sign in", section: "/sign-in", status },
    html`
      <h1>Sign in</h1>
      <p>Run <code>i2pbook open</code>, or paste the link of <code>i2pbook open --print</code> into
        this browser's address bar, or give the token here. A sign-in lasts ${SIGN_IN_DAYS} days.</p>
      <form class="card stack" method="post" action="/sign-in">
        ${hidden({ next: next ?? null })}
        <label>Token <span class="soft">The one that <code>i2pbook serve</code> printed, or your <code>I2PBOOK_TOKEN</code></span>
      <input type="password" name="token" required autofocus></label>
        <div><button class="primary">Sign in</button></div>
      </form>
    `,
  );
}
