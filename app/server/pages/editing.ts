/** The part of an entry's page that only its owner gets: the forms, and the history. */
import { html } from "hono/html";
import {
  type AddressBook,
  describeStep,
  type Entry,
  type Match,
  shortAddress,
} from "../../../db/mod.ts";
import { moveSelect } from "./books.ts";
import { button, checkbox, copyable, hidden, type Html, originOf, time } from "./layout.ts";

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
  const note = html`<label>Note <textarea name="note" rows="2">${
    notes.join("\n")
  }</textarea></label>`;
  const newName = html`${textField("New name", "to")}${checkbox("replace", "Even if taken")}`;
  const hiddenBy = html`<p>An earlier book answers first. Here it is ${copyable(b32 ?? b33)}</p>`;
  const label = `Remove ${name} from the ${book} book`;
  return html`
    <details class="card">
      <summary>${isHidden ? "Also in" : "Edit it, in"} the ${book} book</summary>
      ${isHidden &&
        [hiddenBy, entries.map((entry) => html`<p class="soft">${originOf(entry)}</p>`)]}
      ${textForm("note", which, note, "Save note")}
      ${textForm("rename", { ...which, keepPrivate: "true" }, newName, "Rename")}
      ${textForm(
        "add",
        { ...which, replace: "true" },
        textField("New address", "address"),
        "Replace",
      )}
      ${textForm("move", { name, from: book }, moveSelect("book", book), "Move")}
      ${button("remove", which, "Remove", { kind: "danger", label })}
    </details>
  `;
}

export function ownersPart(book: AddressBook, name: string): Html {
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

export function namelessPart(match: Match): Html {
  return button("remove", { name: shortAddress(match) }, "Remove this address", { kind: "danger" });
}
