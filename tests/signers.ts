import { mustRun, run } from "./helpers.ts";

export const NEEDS_OPENSSL = {
  ignore: (await run("sh", ["-c", "command -v openssl"])).status !== 0,
};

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
