/** Asking the jump services from the page: who would learn the name, and what each has answered. */
import { html } from "hono/html";
import type { AddressBook } from "../../../db/mod.ts";
import { serviceName } from "../../../lib/address/registries.ts";
import { forPage } from "../../advice.ts";
import { type Candidate, candidatesOf, type ServiceAnswer } from "../../router/ask_services.ts";
import { findPath } from "../paths.ts";
import {
  badge,
  button,
  copyable,
  type Html,
  nameLinks,
  type PageVisit,
  sentence,
} from "./layout.ts";
import { stateOf, teachingNote } from "./open.ts";
import { identicon } from "./pictures.ts";
import { timeSince } from "./progress.ts";

/** A name, and the port, path and query that the browser has asked for under it. */
export type Wanted = { readonly name: string; readonly path: string | null };

function listed(services: readonly string[]): string {
  return new Intl.ListFormat("en-GB").format(services.map(serviceName));
}

function answerRow(service: string, answer: ServiceAnswer | undefined): Html {
  const badges = {
    found: badge("found it", "up"),
    none: badge("does not know it", ""),
    failed: badge("failed", "warn"),
  };
  return html`
    <li>
      <div>
        <span class="title">${serviceName(service)}</span>
        ${answer ? badges[answer.result] : badge("waiting", "")}
        ${answer?.error && html`<p class="soft">${sentence(forPage(answer.error))}</p>`}
      </div>
    </li>
  `;
}

function candidateCard(book: AddressBook, wanted: Wanted, candidate: Candidate): Html {
  const { address, services, toAdd } = candidate;
  const names = book.lookup(address).matches.flatMap((match) => match.names);
  const entry = { ...wanted, ...toAdd, path: wanted.path ?? "/", book: "local", keepPrivate: "1" };
  const from = listed(services);
  const isPrivate = names.length > 0 && !book.publicView.lookup(address).found;
  return html`
    <div class="card side">
      <div class="actions">${identicon(address, 56)}${copyable(address)}</div>
      <dl>
        <dt>From</dt>
        <dd>${from}</dd>
        <dt>Named</dt>
        <dd>${names.length > 0 ? nameLinks(names) : "No name in your book"} ${isPrivate &&
          badge("private")}</dd>
        <dt>State</dt>
        <dd>${stateOf(book.probes.of(address))}</dd>
      </dl>
      <div class="actions wraps">
        ${button("add", entry, "Add and open", {
          kind: "primary",
          label: `Add and open the site from ${from}`,
        })}
      </div>
    </div>
  `;
}

/** All in one probe: a site counts as down only if the router has just found another. */
function checkButton(wanted: Wanted, candidates: readonly Candidate[]): Html {
  const fields = {
    names: candidates.map(({ address }) => address).join(" "),
    back: findPath(wanted),
  };
  const text = candidates.length > 1 ? "Check which are up" : "Check if up";
  return html`<div class="actions">${button("probe", fields, text)}</div>`;
}

function verdictOf(candidates: readonly Candidate[]): Html {
  if (candidates.length === 0) return html`<p>None has given an address for it.</p>`;
  if (candidates.length > 1) {
    return html`
      <p class="notice failed">The services disagree. The site may have moved, or one of them may be
        wrong. Compare the addresses before you choose.</p>
    `;
  }
  return html`
    <p>An answer is no proof, however many give it: the services copy each other's lists. Adding
      makes the name a public one, in your local book.</p>
  `;
}

/** `nearPrivate` is a private name that the wanted one may be a typo of. */
export function inquirySection(
  visit: PageVisit,
  book: AddressBook,
  wanted: Wanted,
  nearPrivate: string | undefined,
): Html {
  const { inquiries } = visit.service;
  const { services } = inquiries;
  const inquiry = inquiries.of(wanted.name);
  const warning = nearPrivate && html`
    <p
      class="notice failed">This is nearly your private name ${nearPrivate}, which they could guess from it.</p>
  `;
  const offer = (text: string): Html =>
    html`
      <p>${listed(services)} will learn that someone is looking for ${wanted.name}.</p>
      ${warning}
      <div class="actions">${button("ask", wanted, text)}</div>
    `;
  if (!inquiry) return html`<h2>Ask the jump services</h2>${offer("Ask them")}`;

  const answers = services.map((one) => inquiry.answers.find(({ service }) => service === one));
  // Sites are listed in the order of their arrival, so that a late answer never moves a button that
  // the user is about to press.
  const candidates = candidatesOf(inquiry.answers);
  const isUnderway = inquiries.isUnderway(inquiry);
  const waiting = html`
    <div class="actions">
      ${button("stop-ask", wanted, "Stop asking")}
      <span class="soft" role="status">Asked ${timeSince(inquiry.started)} ago. This page reloads
        itself, and the asking goes on if you leave it.</span>
    </div>
  `;
  return html`
    <h2>What the jump services say</h2>
    ${(candidates.length > 0 || !isUnderway) && verdictOf(candidates)}
    ${candidates.length > 0 && teachingNote(visit)}
    <div class="columns">${candidates.map((one) => candidateCard(book, wanted, one))}</div>
    ${candidates.length > 0 && checkButton(wanted, candidates)}
    <ul class="rows card">${services.map((service, at) => answerRow(service, answers[at]))}</ul>
    ${isUnderway ? waiting : offer("Ask again")}
  `;
}
