/** The page of conflicts, each with its two sides next to each other. */
import { html } from "hono/html";
import type { AddressBook, Conflict, ConflictSide } from "../../../db/mod.ts";
import { REMOVALS } from "../../../lib/formats/feed_line.ts";
import { readFields, WHOLE_NUMBER } from "../fields.ts";
import { button, copyable, type Html, nameLink, page, type PageVisit, time } from "./layout.ts";
import { stateOf } from "./open.ts";
import { identicon } from "./pictures.ts";

const PAGE_ROWS = 50;

function sideOf(heading: string, side: ConflictSide, verdict: Html): Html {
  const { address, destination, source, time: when, signed } = side;
  return html`
    <div class="side">
      <h3>${heading}</h3>
      <div class="actions">${identicon(address, 56)}${copyable(address)}</div>
      <dl>
        <dt>From</dt>
        <dd>${when ? html`<bdi>${source}</bdi>, ${time(when)}` : "It has since left the book"}</dd>
        <dt>Signed</dt>
        <dd>${signed ? "Yes, by this site's key" : "No"}</dd>
        <dt>State</dt>
        <dd>${stateOf(side)}</dd>
      </dl>
      ${destination &&
        html`<details><summary>Destination</summary>${copyable(destination)}</details>`}
      <div class="actions wraps">
        <a class="button" href="http://${address}/" aria-label="Open ${address}">Open</a>${verdict}
      </div>
    </div>
  `;
}

function conflictCard({ id, name, action, claim, held, heldName }: Conflict): Html {
  const kept = button("dismiss", { id }, "Keep mine", { label: `Keep mine for ${name}` });
  const taken = button("accept", { id }, "Accept the claim", {
    kind: "danger",
    label: `Accept the claim on ${name}`,
  });
  const check = button("probe", { names: heldName, back: "/conflicts" }, "Check if up", {
    label: `Check if up: both sites for ${name}`,
  });
  return html`
    <section class="card">
      <div class="actions heading"><h2>${nameLink(name)}</h2>${check}</div>
      ${action !== "add" && html`<p class="soft">The claim is a signed “${action}” line.</p>`}
      <div class="columns">
        ${sideOf(
          heldName === name ? "Your book has" : `Your book has, for ${heldName}`,
          held,
          kept,
        )}
        ${sideOf(
          REMOVALS.includes(action) ? "Its holder asks to remove" : "The claim is",
          claim,
          taken,
        )}
      </div>
    </section>
  `;
}

export function conflictsPage(visit: PageVisit, book: AddressBook): Response {
  const { after } = readFields({ after: WHOLE_NUMBER }, visit.query).values;
  const conflicts = book.conflicts({ after, limit: PAGE_ROWS + 1 });
  const shown = conflicts.slice(0, PAGE_ROWS);
  const lead = shown.length === 0
    ? "There are no conflicts. One arises when a list gives a name of yours to another site."
    : "A list gave these names to other sites, and your book has not changed. Registries give " +
      "the names of dead sites to new owners, but a claim may also be an attempt to take one over.";
  const hasPages = conflicts.length > PAGE_ROWS;
  const next = hasPages && html`
    <nav class="pages" id="pages" tabindex="-1" aria-label="Pages">
      <a rel="next" href="/conflicts?after=${shown.at(-1)!.id}">Next page</a>
    </nav>
  `;
  return page(
    visit,
    { title: "Conflicts", section: "/conflicts", hasPages },
    html`<h1>Conflicts</h1><p>${lead}</p>${shown.map(conflictCard)}${next}`,
  );
}
