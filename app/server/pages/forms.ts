import { html, raw } from "hono/html";
import type { AddressBook } from "../../../db/mod.ts";
import { normalizeHost } from "../../../lib/address/host_name.ts";
import { readPastedEntry } from "../../../lib/address/pasted.ts";
import { attempt, I2pError } from "../../../lib/errors.ts";
import { privateNamesNear } from "../../router/ask_services.ts";
import { bookChoice } from "./books.ts";
import { checkbox, hidden, page, type PageVisit, select } from "./layout.ts";
import { teachingNote } from "./open.ts";

interface Preselection {
  readonly book: string;
  /** The jump link's name, if that is why the book is `local`. */
  readonly linkName?: string | null;
}

/** The book that is selected when the Add form opens. */
function preselect(book: AddressBook, query: URLSearchParams): Preselection {
  const sent = query.get("book");
  if (sent) return { book: sent, linkName: query.get("linkName") };
  const text = query.get("address") ?? "";
  const pasted = attempt(() => readPastedEntry(text));
  const entry = pasted instanceof I2pError ? null : pasted;
  const name = normalizeHost(query.get("name") || entry?.name || "");
  // A name that is in a book selects that book. `add` then refuses to give the name to another
  // site, unless Replace is ticked.
  const [taken] = book.entries([name]);
  if (taken) return { book: taken.book };
  // A name that came with its address, as in a jump link, is the site's own. The site may need it
  // as its Host, so it goes into the local book. Any other name is one that the user made up,
  // so it is private.
  const isSitesOwnName = entry && entry.address.kind !== "b33" &&
    (query.has("path") || entry.name === name);
  return isSitesOwnName && privateNamesNear(book, name, 0).length === 0
    ? { book: "local", linkName: name }
    : { book: "private" };
}

/** The Add form, filled in from the query. The secret and the client key are never sent back. */
export function addPage(visit: PageVisit, book: AddressBook, status = 200): Response {
  const { query } = visit;
  const value = (field: string): string => query.get(field) ?? "";
  const isEncrypted = ["b33", "secret", "clientKey", "credentials"].some((field) =>
    query.get(field)
  );
  const isForKnownSite = value("address") !== "" && value("name") === "";
  const { book: chosen, linkName = null } = preselect(book, query);
  return page(
    visit,
    { title: "Add", section: "/add", status },
    html`<h1>Add to the book</h1>
<form class="card stack" method="post" action="/do/add" autocomplete="off">
${hidden({ path: query.get("path"), linkName })}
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
${bookChoice(chosen)}
<details ${isEncrypted && raw("open")}><summary>An encrypted site</summary><div class="stack">
<label>Its b33 <span class="soft">If the address above is its destination</span> <input name="b33" value="${
      value("b33")
    }" spellcheck="false"></label>
<label>Secret <input type="password" name="secret" autocomplete="off"></label>
<label>Client key <span class="soft">In hex or I2P base64</span> <input type="password" name="clientKey" autocomplete="off"></label>
${select("auth", "Kind of key", { "": "not known", dh: "DH", psk: "PSK" }, value("auth"))}
</div></details>
${checkbox("replace", "Replace what the name points to now", query.get("replace") === "on")}
${linkName && teachingNote(visit)}
<div><button class="primary">Add</button></div>
</form>`,
  );
}
