import { html } from "hono/html";
import type { AddressBook } from "../../../db/address_book.ts";
import { jumpValue } from "../../../db/book_view.ts";
import { describeStep } from "../../../db/read/history.ts";
import type { Entry } from "../../../db/read/listing.ts";
import { cautionsOf, type Lookup, type Match, shortAddress } from "../../../db/read/lookup.ts";
import { unpackB33 } from "../../../lib/address/b33.ts";
import { makeJumpLink } from "../../../lib/address/jump_link.ts";
import { BOOKS } from "../../../lib/books.ts";
import { DSA_SHA1, sigTypeName } from "../../../lib/crypto/key_types.ts";
import type { Visit } from "../visit.ts";
import {
  badge,
  button,
  checkbox,
  hidden,
  type Html,
  nameLink,
  nameText,
  page,
  type PageVisit,
  select,
  sentence,
  time,
} from "./layout.ts";
import { openButton } from "./open.ts";
import { identicon, qrCode } from "./pictures.ts";

function fact(label: string, value: Html | string | null | false): Html | null {
  return value
    ? html`
      <dt>${label}</dt>
      <dd>${value}</dd>
    `
    : null;
}

function copyable(text: string | null): Html | null {
  return text ? html`<code class="whole">${text}</code>` : null;
}

function flagsInWords({ b33, encrypted }: Match): string {
  if (!encrypted) return "This address works only if the site is an encrypted one.";
  const { needsSecret, needsKey } = unpackB33(b33!);
  const needs = [needsSecret && "its secret", needsKey && "a client key of your own"].filter(
    Boolean,
  );
  return needs.length > 0
    ? `An encrypted site: to reach it you need this address and ${needs.join(" and ")}.`
    : "An encrypted site: this address is all that you need to reach it.";
}

const ROUTER_KEEPS = html`
  <p class="soft">This name is private. A router that opens the link keeps the name for good.</p>
`;

/** What the router must be told, where we cannot tell it. */
function routerSetup({ service }: Visit, { hasSecret, hasClientKey }: Match): Html | null {
  if (!hasSecret && !hasClientKey) return null;
  const java = service.resolvesNames && service.router.i2cp
    ? "Java I2P is offered them when you open the site."
    : "For Java I2P, press “Authorize the router”.";
  const i2pd = hasSecret
    ? html`i2pd cannot use a secret, and so cannot open this site.`
    : html`For i2pd, put <code>i2cp.leaseSetPrivKey = YOUR-CLIENT-KEY</code> under <code>[httpproxy]</code> in <code>i2pd.conf</code>, and restart it.`;
  return html`<p class="soft">Your router needs this site's credentials too. ${java} ${i2pd}</p>`;
}

function matchCard(visit: PageVisit, answer: Lookup, match: Match): Html {
  const { names, b32, b33, sigType, destination } = match;
  const address = shortAddress(match);
  const plainLink = `http://${address}/`;
  const jumpLink = names.length > 0 ? makeJumpLink(names[0], jumpValue(match)) : null;
  const isPrivate = visit.view.entries(names.slice(0, 1))[0]?.book === "private";
  const type = sigType !== null &&
    html`${sigTypeName(sigType)} ${sigType === DSA_SHA1 && badge("weak", "warn")}`;
  const ask = visit.book && (!destination || answer.ambiguous) &&
    button("resolve", { query: answer.query }, "Ask the router");
  const links = names.slice(0, 50).map((name, at) => html`${at > 0 && ", "}${nameLink(name)}`);
  const facts = [
    fact("Names", names.length > 0 && html`${links}`),
    fact("b32", copyable(b32)),
    fact("b33", b33 && html`${copyable(b33)}<p class="soft">${flagsInWords(match)}</p>`),
    fact("Jump link", jumpLink && html`${copyable(jumpLink)}${isPrivate && ROUTER_KEEPS}`),
    fact("Signature", type),
    fact("Destination", copyable(destination) ?? "Not known yet."),
  ];
  return html`
    <section class="card match">
      <div>
        <div class="actions">
          ${identicon(b32 ?? address, 56)}
          ${openButton(visit, match, names[0])}
          ${ask}
          ${(match.hasSecret || match.hasClientKey) &&
            button("authorize", { query: address }, "Authorize the router")}
        </div>
        ${routerSetup(visit, match)}
        <dl>${facts}</dl>
      </div>
      ${qrCode(jumpLink ?? plainLink, jumpLink ? "jump link" : "plain link")}
    </section>
  `;
}

function textField(label: string, name: string): Html {
  return html`<label>${label} <input name="${name}" required spellcheck="false" autocomplete="off"></label>`;
}

function textForm(
  operation: string,
  fields: Record<string, string>,
  input: Html,
  action: string,
): Html {
  return html`
    <form class="inline" method="post"
      action="/do/${operation}">${hidden(fields)}${input}<button>${action}</button></form>
  `;
}

/** A name's targets in one book, with the forms that edit them. */
function editCard(entries: Entry[], isHidden: boolean): Html {
  const [{ book, b32, b33 }] = entries;
  const name = entries[0].name!;
  const which = { name, book };
  const notes = [...new Set(entries.map((entry) => entry.note).filter(Boolean))];
  const origin = ({ source, added, modified }: Entry): Html =>
    html`<p class="soft">From <bdi>${source}</bdi>, added ${time(added!)}${
      modified && html`, changed ${time(modified)}`
    }.</p>`;
  const note = html`<label>Note <textarea name="note" rows="2">${
    notes.join("\n")
  }</textarea></label>`;
  const newName = html`${textField("New name", "to")}${checkbox("replace", "Even if taken")}`;
  const hiddenBy = html`<p>An earlier book answers first. Here it is ${copyable(b32 ?? b33)}</p>`;
  const otherBooks = Object.fromEntries(
    BOOKS.filter((other) => other !== book).map((other) => [other, other]),
  );
  const label = `Remove ${name} from the ${book} book`;
  return html`
    <section class="card">
      <h2>In the ${book} book</h2>
      ${isHidden && hiddenBy}
      ${entries.map(origin)}
      ${textForm("note", which, note, "Save note")}
      ${textForm("rename", which, newName, "Rename")}
      ${textForm(
        "add",
        { ...which, replace: "true" },
        textField("New address", "address"),
        "Replace",
      )}
      ${textForm("move", { name, from: book }, select("book", "Move to", otherBooks), "Move")}
      ${button("remove", which, "Remove", { kind: "danger", label })}
    </section>
  `;
}

function ownersPart(book: AddressBook, name: string): Html {
  const books = [...Map.groupBy(book.entries([name]), (entry) => entry.book).values()];
  const changes = book.nameHistory(name).slice(0, 20).map((change) =>
    html`<li>${time(change.time)}: ${describeStep(change)}</li>`
  );
  const lines = book.signedLines(name);
  return html`${books.map((entries, at) => editCard(entries, at > 0))}
${
    changes.length > 0 && html`
      <details class="card">
        <summary>History</summary>
        <ul>${changes}</ul>
      </details>
    `
  }
${
    lines.length > 0 &&
    html`<details class="card"><summary>Signed lines (${lines.length})</summary>${
      lines.map((line) => html`<pre>${line}</pre>`)
    }</details>`
  }`;
}

function namelessPart(match: Match): Html {
  const address = shortAddress(match);
  return html`
    <section class="card">
      <h2>It has no name</h2>
      ${textForm("add", { address, book: "private" }, textField("A private name", "name"), "Add")}
      ${button("remove", { name: address }, "Remove", { kind: "danger" })}
    </section>
  `;
}

export function entryPage(visit: PageVisit, answer: Lookup): Response {
  const { matches, ambiguous, kind } = answer;
  const name = ambiguous && kind !== "name" ? undefined : matches[0].names[0];
  const title = name ?? (ambiguous ? "Several destinations" : "An address with no name");
  const [entry] = name ? visit.view.entries([name]) : [];
  const cautions = cautionsOf(answer).map((caution) =>
    html`<p class="notice failed" role="alert">${sentence(caution)}</p>`
  );
  const lead = html`${cautions}${
    !ambiguous && matches.length > 1 &&
    html`<p>This name has ${matches.length} targets, the preferred one first.</p>`
  }`;
  const own = visit.book &&
    (name ? ownersPart(visit.book, name) : !ambiguous && namelessPart(matches[0]));
  return page(
    visit,
    { title, section: "/", search: answer.query },
    html`<h1>${name ? nameText(name) : title} ${entry && badge(entry.book)} ${
      matches[0].encrypted && badge("encrypted")
    }</h1>${lead}${matches.slice(0, 20).map((match) => matchCard(visit, answer, match))}${own}`,
  );
}
