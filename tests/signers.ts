import { createSu3, sourceOf } from "../mod.ts";
import { CONTENT_TYPES, FILE_TYPES } from "../lib/updates/su3_header.ts";
import { mustRun, succeeds } from "./helpers.ts";

export const NEEDS_OPENSSL = { ignore: !await succeeds("command -v openssl") };

const curve = (name) => ["ec", "-pkeyopt", `ec_paramgen_curve:${name}`];
const NEW_KEY = {
  1: curve("P-256"),
  2: curve("P-384"),
  3: curve("P-521"),
  4: ["rsa:2048"],
  5: ["rsa:3072"],
  6: ["rsa:4096"],
  8: ["ed25519"],
};

/** Makes a key and its certificate in the folder, and gives the flags that sign with it. */
export async function makeSigner(folder, purpose, sigType) {
  const [key, parameters] = [folder.path("key.pem"), folder.path("dsa.txt")];
  if (sigType === 0) {
    const sizes = ["-pkeyopt", "dsa_paramgen_bits:1024", "-pkeyopt", "dsa_paramgen_q_bits:160"];
    await mustRun("openssl", [
      "genpkey",
      "-genparam",
      "-algorithm",
      "DSA",
      ...sizes,
      "-out",
      parameters,
    ]);
  }
  const certificate = folder.write(`${purpose}/me_at_test.i2p.crt`, "");
  const kind = NEW_KEY[sigType] ?? [`dsa:${parameters}`];
  await mustRun("openssl", [
    "req",
    "-x509",
    "-nodes",
    "-subj",
    "/CN=me@test.i2p",
    "-newkey",
    ...kind,
    "-keyout",
    key,
    "-out",
    certificate,
  ]);
  return ["--key", key, "--signer", "me@test.i2p"];
}

/** Signs with the folder's key, whatever the content is, as `su3 create` would not. */
export function signAnything(folder, content, contentType, fileType, version = "1") {
  const chunks = createSu3(sourceOf(content), {
    key: Deno.readFileSync(folder.path("key.pem")),
    signer: "me@test.i2p",
    version,
    contentType: CONTENT_TYPES.indexOf(contentType),
    fileType: FILE_TYPES.indexOf(fileType),
  });
  return new Uint8Array([...chunks].flatMap((chunk) => [...chunk]));
}

export const UPDATE = '<i2p:update type="su3"><i2p:url href="http://a.i2p/u.su3"/></i2p:update>';

/** The least feed that keeps every rule, and `more`. */
export const atomFeed = (more = "", updates = UPDATE) =>
  '<feed xmlns="http://www.w3.org/2005/Atom" xmlns:i2p="http://geti2p.net/en/docs/spec/updates">' +
  '<updated>2025-03-04T18:00:00Z</updated><i2p:release date="2025-03-04">' +
  `<i2p:version>2.9.0</i2p:version>${updates}</i2p:release>${more}</feed>`;
