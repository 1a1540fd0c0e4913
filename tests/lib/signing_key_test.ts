import assert from "node:assert/strict";
import * as fc from "fast-check";
import { loadTrust, verifySu3 } from "../../mod.ts";
import { encodePem, readPemBlocks } from "../../lib/updates/pem.ts";
import { keyFileWarnings, readSigningKey } from "../../lib/updates/signing_key.ts";
import { mustRun, scratch, utf8 } from "../helpers.ts";
import { makeSigner, NEEDS_OPENSSL, signAnything } from "../signers.ts";

const SEEDED = { seed: 7468, numRuns: 200 };
const LOCK = "-passout pass:sésame";
const LABELS = ["PRIVATE KEY", "RSA PRIVATE KEY", "EC PRIVATE KEY", "ECDSA PRIVATE KEY"];
const CRL = "-----BEGIN X509 CRL-----\nMAA=\n-----END X509 CRL-----\n";

async function convert(folder, command) {
  await mustRun("openssl", `${command} -in key.pem -out form`.split(" "), { cwd: folder.folder });
  return Deno.readFileSync(folder.path("form"));
}

const FORMS = {
  0: ["pkey -traditional", "pkey -outform der", `pkey -traditional -aes128 ${LOCK}`],
  1: [
    "pkey -traditional",
    "pkey -outform der",
    "ec -no_public",
    "ec -param_enc explicit",
    "pkey -ec_param_enc explicit",
    `pkey -des3 ${LOCK}`,
    `pkey -aes192 ${LOCK}`,
    `pkey -traditional -des3 ${LOCK}`,
    `pkcs8 -topk8 -scrypt ${LOCK}`,
    `pkcs8 -topk8 -v2 aes128 -v2prf hmacWithSHA1 ${LOCK}`,
    `pkcs8 -topk8 -outform der ${LOCK}`,
  ],
  3: ["ec -param_enc explicit"],
  4: ["pkey -traditional", "pkey -outform der", `pkey -traditional -aes256 ${LOCK}`],
  8: ["pkey -text", "pkey -outform der", `pkey -aes256 ${LOCK}`],
};

Deno.test("each form that OpenSSL writes gives the certificate's key", NEEDS_OPENSSL, async () => {
  for (const [sigType, commands] of Object.entries(FORMS)) {
    using folder = scratch();
    await makeSigner(folder, "news", Number(sigType));
    const options = { trust: loadTrust(folder.folder), at: Date.now() };
    const files = [];
    for (const command of commands) files.push(await convert(folder, command));
    for (const [index, file] of files.entries()) {
      const { key } = readSigningKey(file, "sésame");
      folder.write("key.pem", key.export({ type: "pkcs8", format: "pem" }));
      const signed = signAnything(folder, utf8("a"), "news", "xml");
      assert.equal(verifySu3(signed, options).sigType, Number(sigType), commands[index]);
      if (!commands[index].includes(LOCK)) continue;
      assert.throws(() => readSigningKey(file), /needs its passphrase/);
      assert.throws(() => readSigningKey(file, "other"), /right passphrase/);
    }
  }
});

Deno.test("a key is found whatever surrounds it and labels it", NEEDS_OPENSSL, async () => {
  using folder = scratch();
  await makeSigner(folder, "news", 1);
  const [pkcs8, certificate] = ["key.pem", "news/me_at_test.i2p.crt"].map((name) =>
    Deno.readTextFileSync(folder.path(name))
  );
  const sec1 = new TextDecoder().decode(await convert(folder, "pkey -traditional"));
  const parameters = await mustRun("openssl", ["ecparam", "-name", "prime256v1"]);
  const jwk = (file) => readSigningKey(file).key.export({ format: "jwk" });
  const bag = "Bag Attributes\n    friendlyName: né\n";
  const around = fc.subarray([bag, parameters, certificate, CRL, "\n"]);
  await fc.assert(
    fc.property(
      around,
      fc.constantFrom(pkcs8, sec1),
      around,
      fc.constantFrom(...LABELS),
      fc.constantFrom("\n", "\r\n", " \n"),
      fc.constantFrom("", "\ufeff"),
      (before, key, after, label, ending, mark) => {
        const text = [...before, key.replace(/(EC )?PRIVATE KEY/g, label), ...after].join("");
        assert.deepEqual(jwk(utf8(mark + text.replaceAll("\n", ending))), jwk(pkcs8));
      },
    ),
    SEEDED,
  );

  const codes = (text, signer) => keyFileWarnings(utf8(text), signer).map(({ code }) => code);
  assert.deepEqual(codes(pkcs8 + certificate, "me@test.i2p"), []);
  assert.deepEqual(codes(pkcs8 + sec1 + certificate, "you"), ["several_keys", "signer_mismatch"]);
  assert.throws(() => readSigningKey(certificate), /holds CERTIFICATE/);
  assert.throws(() => readSigningKey(pkcs8.slice(0, 100)), /cut short/);
  assert.throws(() => readSigningKey(new Uint8Array()), /empty/);
  const camellia = await convert(folder, `pkey -camellia128 ${LOCK}`);
  assert.throws(() => readSigningKey(camellia, "sésame"), /not supported.*openssl pkey/);
});

Deno.test("a damaged key is refused without being repeated", NEEDS_OPENSSL, async () => {
  using folder = scratch();
  await makeSigner(folder, "news", 1);
  const files = [await convert(folder, "pkey"), await convert(folder, `pkey -des3 ${LOCK}`)];
  await fc.assert(
    fc.property(
      fc.constantFrom(...files),
      fc.nat(200),
      fc.constantFrom(4, 8, 12),
      (file, at, n) => {
        const cut = new Uint8Array([...file.subarray(0, at), ...file.subarray(at + n)]);
        // A cut in the label may leave a key that can be read.
        try {
          assert.equal(readSigningKey(cut, "sésame").sigType, 1);
        } catch (error) {
          assert.equal(error.code, "bad_key", error.stack);
          assert.doesNotMatch(error.message, /[\w+/]{16}/);
        }
      },
    ),
    SEEDED,
  );
});

Deno.test("PEM blocks are read as they were written", async () => {
  const block = fc.record({
    label: fc.constantFrom(...LABELS),
    headers: fc.subarray(["Proc-Type: 4,ENCRYPTED", "DEK-Info: AES-128-CBC,00"]),
    der: fc.uint8Array({ maxLength: 200 }),
  }, { noNullPrototype: true });
  await fc.assert(
    fc.property(fc.array(block), (blocks) => {
      const text = blocks.map(({ label, der, headers }) => encodePem(label, der, headers));
      assert.deepEqual(readPemBlocks(text.join("a note\n")), blocks);
    }),
    SEEDED,
  );
});
