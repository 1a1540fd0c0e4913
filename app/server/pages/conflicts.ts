/** The page of conflicts: a row for each, which unfolds to its two sides. */
import { html } from "hono/html";
import type { AddressBook, Conflict, ConflictSide } from "../../../db/mod.ts";
import { counted } from "../../../lib/encoding/text.ts";
import { REMOVALS } from "../../../lib/formats/feed_line.ts";
import { readQuery, WHOLE_NUMBER } from "../fields.ts";
import {
  badge,
  button,
  copyable,
  hidden,
  type Html,
  nameLink,
  nameText,
  page,
  type PageVisit,
  time,
} from "./layout.ts";
import { stateOf } from "./open.ts";
import { identicon } from "./pictures.ts";

const PAGE_ROWS = 50;

function sideOf(heading: string, side: ConflictSide, verdict: Html): Html {
  const { address, destination, source, time: when, signed } = side;
  return html`
    <div class="side">
      <h2>${heading}</h2>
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

/**
 * A button for one conflict. It is inside the form of the tick boxes, and so has its own
 * `formaction`.
 */
function rowButton(
  operation: string,
  [field, value]: [string, string | number],
  text: string,
  { kind = "", label = text },
): Html {
  return html`
    <button class="${kind}" formaction="/do/${operation}" name="${field}" value="${value}"
      aria-label="${label}">${text}</button>
  `;
}

function stateBadge(whose: string, { state }: ConflictSide): Html | false {
  return state !== "unknown" && badge(`${whose} ${state}`, state);
}

function conflictRow({ id, name, action, claim, held, heldName }: Conflict): Html {
  const check = rowButton("probe", ["names", heldName], "Check if up", {
    label: `Check if up: both sites for ${name}`,
  });
  const kept = rowButton("dismiss", ["id", id], "Keep mine", { label: `Keep mine for ${name}` });
  const taken = rowButton("accept", ["id", id], "Accept the claim", {
    kind: "danger",
    label: `Accept the claim on ${name}`,
  });
  const mine = heldName === name ? "Your book has" : `Your book has, for ${heldName}`;
  const theirs = REMOVALS.includes(action) ? "Its holder asks to remove" : "The claim is";
  return html`
    <li>
      <input type="checkbox" name="ids" value="${id}" aria-label="Tick ${name}">
      <details>
        <summary>
          ${nameText(name)} ${stateBadge("yours", held)} ${stateBadge("claim", claim)}
          ${action !== "add" && badge(action, "")}
          <span class="soft from">from <bdi>${claim.source}</bdi></span>
        </summary>
        <div class="actions">${check}<span>Go to ${nameLink(heldName)}</span></div>
        ${action !== "add" && html`<p class="soft">The claim is a signed “${action}” line.</p>`}
        <div class="columns">${sideOf(mine, held, kept)} ${sideOf(theirs, claim, taken)}</div>
      </details>
    </li>
  `;
}

/**
 * A hidden first button that does nothing. Enter presses a form's first button, which would
 * otherwise be the first row's, out of sight. A disabled button would not do: Chromium passes over
 * it.
 */
const NOTHING_ON_ENTER = html`<button hidden formmethod="dialog"></button>`;

const NONE = html`
  <h1>Conflicts</h1>
  <p>There are no conflicts. One arises when a list claims one of your names for another site.</p>
`;

export function conflictsPage(visit: PageVisit, book: AddressBook): Response {
  const asked = readQuery({ after: WHOLE_NUMBER }, visit.query).after;
  const following = book.conflicts({ after: asked, limit: PAGE_ROWS + 1 });
  // If every conflict on a later page has been settled, the first page is shown.
  const after = following.length > 0 ? asked : undefined;
  const conflicts = after === asked ? following : book.conflicts({ limit: PAGE_ROWS + 1 });
  const options = { title: "Conflicts", section: "/conflicts" };
  if (conflicts.length === 0) return page(visit, options, NONE);

  const [shown, total] = [conflicts.slice(0, PAGE_ROWS), book.conflictCount()];
  const hasPages = total > shown.length;
  const paging = html`
    <nav class="pages" id="pages" tabindex="-1" aria-label="Pages">
      ${after !== undefined && html`<a class="button" href="/conflicts">First page</a>`}
      ${conflicts.length > PAGE_ROWS &&
        html`<a class="button" rel="next" href="/conflicts?after=${
          shown.at(-1)!.id
        }">Next page</a>`}
    </nav>
  `;
  return page(
    visit,
    { ...options, hasPages },
    html`
      <div class="headline">
        <h1>Conflicts</h1>
        <p class="soft">${hasPages && `${shown.length} of `}${counted(total, "conflict")}</p>
      </div>
      <p>A list claims these names for other sites. Your book has not changed, and will not unless you
        accept. The old site may be dead, or someone may be trying to take its name. Open a row to
        compare the two, or tick several.</p>
      <form method="post" action="/do/probe">
        ${hidden({ back: after === undefined ? "/conflicts" : `/conflicts?after=${after}` })}
        ${NOTHING_ON_ENTER}
        <ul class="rows conflicts card">${shown.map(conflictRow)}</ul>
        <fieldset class="inline ticked">
          <legend>The ticked names</legend>
          <button formaction="/do/dismiss-all">Keep mine</button>
          <button class="danger" formaction="/do/accept-all">Accept the claims</button>
        </fieldset>
      </form>
      ${hasPages && paging}
      ${total > 1 &&
        button("dismiss-all", { all: "true", count: String(total) }, `Keep mine for all ${total}`)}
    `,
  );
}
