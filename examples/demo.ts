/** A tour of the module, on a book that lives in memory. */
import { AddressBook } from "../mod.ts";

function show(label: string, value: unknown): void {
  console.log(`  ${label.padEnd(13)}${value}`);
}

using book = AddressBook.open(":memory:");
const { added } = book.import(Deno.readFileSync(new URL("hosts.txt", import.meta.url)));
console.log(`Imported ${added} names from examples/hosts.txt.`);

const [forum] = book.lookup("forum.example.i2p").matches;
const [library] = book.lookup("library.example.i2p").matches;
for (const query of ["forum.example.i2p", library.b32!, forum.b33!]) {
  const { kind, matches: [match] } = book.lookup(query);
  console.log(`\nResolve the ${kind} ${query}`);
  show("b32", match.b32);
  show("destination", `${match.destination!.slice(0, 60)}…`);
}

console.log(`\nReverse lookup of the signing key ${library.signingKey}`);
show("names", book.lookup(library.signingKey!).matches[0].names.join(", "));

console.log("\nA jump link, which teaches a router's proxy the name");
console.log(`  ${book.jump("forum.example.i2p/latest")}`);
