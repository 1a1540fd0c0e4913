/** What the API makes of a request's fields. */
import assert from "node:assert/strict";
import * as fc from "fast-check";
import { readFields } from "../../app/server/fields.ts";
import { OPERATIONS } from "../../app/server/jobs/operations.ts";
import { attempt, I2pError } from "../../lib/errors.ts";
import { newSite, serve, TOKEN } from "../helpers.ts";

const [a, b] = [newSite(), newSite()];

Deno.test("the API guesses at no field", async (t) => {
  await using server = await serve(":memory:");
  const get = (path) => server.request(`/api/${path}`, { token: TOKEN });
  const post = (path, fields) =>
    server.request(`/api/${path}`, { method: "POST", token: TOKEN, body: JSON.stringify(fields) });
  await post("add", { name: "club.i2p", address: a.b33, secret: "sesame" });

  await t.step("a yes or no is read in its usual spellings, and any other is refused", async () => {
    const secretsBy = async (word) => {
      const { status, text } = await get(`export?format=json&all=True&secrets=${word}`);
      return status === 200 ? text.includes("sesame") : status;
    };
    for (const word of ["False", "false", "NO", "off", "0", ""]) {
      assert.equal(await secretsBy(word), false, word);
    }
    for (const word of ["True", "yes", "on", "1"]) assert.equal(await secretsBy(word), true, word);
    for (const word of ["None", "2", "nope", "false&secrets=true"]) {
      assert.equal(await secretsBy(word), 400, word);
    }
  });

  await t.step("a near miss of a field's name is refused, and nothing is done", async () => {
    for (const field of ["Book", "BOOK", "bok", "boko", "books", "client_key", "clientkey"]) {
      const { status, json } = await post("add", {
        name: "x.i2p",
        address: b.b32,
        [field]: "private",
      });
      assert.deepEqual([status, json.error.code], [400, "unknown_field"], field);
    }
    assert.equal((await get("lookup?q=x.i2p")).status, 404);
    const list = { method: "POST", token: TOKEN, body: `x.i2p=${b.b32}` };
    assert.equal((await server.request("/api/import?dry_run=1", list)).status, 400);
  });

  await t.step("any other unknown field is reported", async () => {
    const { json } = await post("add", { name: "x.i2p", address: b.b32, b32: "x", tags: ["a"] });
    assert.deepEqual([json.status, json.warnings.map(({ message }) => message.split('"')[1])], [
      "added",
      ["b32", "tags"],
    ]);
    assert.equal((await get("lookup?q=x.i2p&_=1")).json.warnings[0].code, "unknown_field");
    assert.match((await get("export?colour=red")).headers.get("i2pbook-warning"), /"colour"/);
  });

  await t.step("a request that only reads is answered by the first of two values", async () => {
    const { json } = await get("search?limit=1&limit=5&sorrt=name");
    assert.deepEqual([json.rows.length, json.warnings.map(({ code }) => code)], [1, [
      "repeated_field",
      "unknown_field",
    ]]);
    assert.equal((await get("lookup?q=http://x.i2p/search?lang=en&q=cats")).json.found, true);
    for (const path of ["/?book=local&book=router", "/api/export?format=csv&format=json"]) {
      assert.equal((await server.request(path, { token: TOKEN })).status, 200, path);
    }
    assert.equal((await get("export?all=1&Book=local")).status, 400);
    assert.equal((await post("remove?name=x.i2p", { name: "club.i2p" })).status, 400);
  });

  await t.step("an edit's query is read too", async () => {
    const { json } = await post("add?book=private", { name: "query.i2p", address: a.b32 });
    assert.equal(json.book, "private");
  });

  await t.step("a search leaves nothing on standard error", async () => {
    assert.equal((await get("search?q=a")).status, 200);
    await get("history");
    assert.equal(server.errors(), "");
  });

  await t.step("move-all moves the entry that from, or book, says", async () => {
    for (const field of ["from", "book"]) {
      const name = `${field}.i2p`;
      await post("add", { name, address: a.b32, book: "private" });
      await post("add", { name, address: b.b32, book: "router" });
      const { json } = await post("move-all", { names: name, to: "local", [field]: "router" });
      assert.equal(json.rows[0].from, "router");
    }
  });

  await t.step("the description has each field's type, as it is checked", async () => {
    const { paths } = (await get("openapi.json")).json;
    const { schema } = paths["/api/move-all"].post.requestBody.content["application/json"];
    assert.deepEqual([schema.required, schema.properties.to.enum, schema.properties.replace.type], [
      ["names", "to"],
      ["private", "local", "router"],
      "boolean",
    ]);
    const secrets = paths["/api/export"].get.parameters.find(({ name }) => name === "secrets");
    assert.equal(secrets.schema.type, "boolean");
  });
});

Deno.test("any fields give values of the declared types, or are refused as bad input", async () => {
  const { fields } = OPERATIONS.add;
  const name = fc.oneof(fc.constantFrom(...Object.keys(fields), "__proto__"), fc.string());
  const sent = fc.array(fc.tuple(name, fc.oneof(fc.jsonValue(), fc.constantFrom("yes", "local"))));
  await fc.assert(
    fc.property(sent, (pairs) => {
      const read = attempt(() => readFields(fields, [["address", "x"], ...pairs]));
      if (read instanceof I2pError) return assert.equal(read.kind, "input");
      for (const [key, value] of Object.entries(read.values)) {
        assert.equal(typeof value, fields[key].schema.type);
      }
    }),
    { seed: 1, numRuns: 300 },
  );
});
