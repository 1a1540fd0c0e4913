import { html } from "hono/html";
import { cautionsOf, jumpValue, type Lookup, type Match, shortAddress } from "../../../db/mod.ts";
import { unpackB33 } from "../../../lib/address/b33.ts";
import { makeJumpLink } from "../../../lib/address/jump_link.ts";
import { DSA_SHA1, sigTypeName } from "../../../lib/crypto/key_types.ts";
import { portsFor } from "../../router/addresses.ts";
import type { Visit } from "../context.ts";
import { entryPath } from "../paths.ts";
import { namelessPart, ownersPart } from "./editing.ts";
import {
  badge,
  button,
  copyable,
  type Html,
  nameLinks,
  nameText,
  originOf,
  page,
  type PageVisit,
  sentence,
} from "./layout.ts";
import { jumpButton, openButton, stateOf } from "./open.ts";
import { identicon, qrCode } from "./pictures.ts";

function fact(label: string, value: Html | string | null | undefined | false): Html | null {
  return value
    ? html`
      <dt>${label}</dt>
      <dd>${value}</dd>
    `
    : null;
}

const PLAIN_B33 =
  html`<p class="soft">This address works only if the site is an encrypted one.</p>`;

/** What an encrypted site needs, and for the owner whether the book has it. */
function credentialsOf(visit: Visit, match: Match): Html {
  const { needsSecret, needsKey } = unpackB33(match.b33!);
  const kinds = [
    { what: "a secret", isNeeded: needsSecret, isHeld: match.hasSecret },
    { what: "a client key", isNeeded: needsKey, isHeld: match.hasClientKey },
  ];
  const listed = (test: (kind: typeof kinds[number]) => boolean | undefined): string =>
    kinds.filter(test).map(({ what }) => what).join(" and ");
  const held = listed(({ isHeld }) => isHeld);
  const missing = listed(({ isNeeded, isHeld }) => isNeeded && !isHeld);
  if (!held && !missing) return html`This address is all that you need to reach it.`;
  if (!visit.book) return html`It needs ${missing}.`;
  const [name = ""] = match.names;
  const book = visit.view.entries([name])[0]?.book ?? "private";
  const form = new URLSearchParams({ name, book, address: match.b33!, credentials: "true" });
  return html`
    ${held && `Your book holds ${held} for it.`}
    ${!missing && html`<a href="/add?${String(form)}">Correct that</a>`}
    ${missing && html`
      <strong>It needs ${missing}, which your book lacks.</strong> <a
        href="/add?${String(form)}">Add that</a>
    `}
    ${routerSetup(visit, match)}
  `;
}

const ROUTER_KEEPS = html`
  <p class="soft">This name is private. A router that opens the link keeps the name for good.</p>
`;

/** Tells the owner how to give the router the site's secret or client key. */
function routerSetup({ service }: Visit, { hasSecret, hasClientKey }: Match): Html | null {
  if (!hasSecret && !hasClientKey) return null;
  const java = service.browser && portsFor("offer", service.router).length > 0
    ? "Java I2P is offered them when you open the site."
    : "For Java I2P, press “Authorize the router”.";
  const i2pd = hasSecret
    ? html`i2pd cannot use a secret, and so cannot open this site.`
    : html`For i2pd, put <code>i2cp.leaseSetPrivKey = YOUR-CLIENT-KEY</code> under <code>[httpproxy]</code> in <code>i2pd.conf</code>, and restart it.`;
  return html`<p class="soft">Your router needs this site's credentials too. ${java} ${i2pd}</p>`;
}

/**
 * The entry's first card: the Open button, the owner's actions, and the state, note and address.
 */
function summaryCard(visit: PageVisit, answer: Lookup, match: Match): Html {
  const { names, b32, destination, encrypted } = match;
  const address = shortAddress(match);
  const entries = names.length > 0 ? visit.view.entries(names.slice(0, 1)) : [];
  const entry = entries.find((one) => shortAddress(one) === address);
  const probed = entry ?? visit.book?.probes.of(address);
  const others = names.slice(1, 50);
  // What "Give it my own name" fills in as the address. The site's name is easier to recognise, but
  // is used only if it stands for this one site.
  const known = answer.kind === "name" && answer.matches.length === 1 ? names[0] : address;
  const actions = visit.book && [
    html`<a class="button" href="/add?${
      String(new URLSearchParams({ address: known }))
    }">Give it my own name</a>`,
    button(
      "probe",
      { names: names[0] ?? address, back: entryPath(names[0] ?? address) },
      "Check if up",
    ),
    (!destination || answer.ambiguous) &&
    button("resolve", { query: answer.query }, "Ask the router"),
    (match.hasSecret || match.hasClientKey) &&
    button("authorize", { query: address }, "Authorize the router"),
  ];
  const facts = [
    fact("State", probed && stateOf(probed)),
    fact("Note", entry?.note && html`<span class="note">${entry.note}</span>`),
    fact("Source", entry?.source && originOf(entry)),
    fact("Encrypted", encrypted && credentialsOf(visit, match)),
    fact("Also named", others.length > 0 && nameLinks(others)),
    fact("Address", copyable(address)),
  ];
  return html`
    <section class="card">
      <div class="actions lead">${identicon(b32 ?? address, 56)} ${openButton(
        visit,
        match,
        names[0],
      )} ${!visit.service.access && names.length > 0 && jumpButton(names[0])} ${actions}</div>
      <dl>${facts}</dl>
    </section>
  `;
}

function keysCard(visit: PageVisit, match: Match): Html {
  const { names, b32, b33, sigType, destination, encrypted } = match;
  const jumpLink = names.length > 0 ? makeJumpLink(names[0], jumpValue(match)) : null;
  const isPrivate = visit.view.entries(names.slice(0, 1))[0]?.book === "private";
  const type = sigType !== null &&
    html`${sigTypeName(sigType)} ${sigType === DSA_SHA1 && badge("weak", "warn")}`;
  const facts = [
    fact("Jump link", jumpLink && html`${copyable(jumpLink)}${isPrivate && ROUTER_KEEPS}`),
    fact("b32", copyable(b32)),
    fact("b33", b33 && html`${copyable(b33)}${!encrypted && PLAIN_B33}`),
    fact("Signature", type),
    fact("Destination", copyable(destination) ?? "Not known yet."),
  ];
  const qr = qrCode(
    jumpLink ?? `http://${shortAddress(match)}/`,
    jumpLink ? "jump link" : "plain link",
  );
  return html`
    <details class="card">
      <summary>Links and keys</summary>
      <div class="match"><dl>${facts}</dl>${qr}</div>
    </details>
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
    { title, section: "/names", search: answer.query },
    html`<h1>${name ? nameText(name) : title} ${visit.book && entry && badge(entry.book)} ${
      matches[0].encrypted && badge("encrypted")
    }</h1>${lead}${
      matches.slice(0, 20).map((
        match,
      ) => [summaryCard(visit, answer, match), keysCard(visit, match)])
    }${own}`,
  );
}
