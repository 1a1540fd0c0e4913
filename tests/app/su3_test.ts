import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import { zipSync } from "fflate";
import { decodeKeyFile, sign, sourceOf, verifyUpdate } from "../../mod.ts";
import {
  bytesOf,
  cli,
  cliOn,
  fixture,
  jsonOf,
  LONG,
  mustRun,
  newSite,
  scratch,
  utf8,
} from "../helpers.ts";
import { atomFeed, makeSigner, NEEDS_OPENSSL, signAnything } from "../signers.ts";

const CERTS = ["--certs", fixture("su3/certificates")];
const su3 = (...args) => cli(["--json", "su3", ...args]);

Deno.test("su3 verify gives a line for each file, and enforces what is expected", async () => {
  const [good, bad] = ["router-update.su3", "bad-signature.su3"].map((name) =>
    fixture(`su3/${name}`)
  );
  const { status, lines } = await su3("verify", good, bad, ...CERTS);
  const due = jsonOf("su3/index.json").find(({ file }) => file === "router-update.su3");
  assert.deepEqual([status, lines[0].valid, lines[0].contentSha256, lines[1].error.code], [
    1,
    true,
    due.contentSha256,
    "bad_signature",
  ]);
  assert.equal(
    (await su3("verify", good, ...CERTS, "--expect", "reseed")).json.error.code,
    "unexpected_content",
  );
  assert.equal(
    (await su3("verify", good, ...CERTS, "--newer-than", due.version)).json.error.code,
    "not_newer",
  );
  assert.equal(
    (await su3("verify", good, ...CERTS, "--newer-than", "0.9.50", "--expect", "router")).status,
    0,
  );
  assert.equal((await su3("verify", good)).status, 2);
  assert.equal(
    (await su3(
      "verify",
      fixture("su3/legacy.sud"),
      "--public-key",
      fixture("su3/legacy-dsa-public-key.txt"),
    )).status,
    0,
  );
});

Deno.test("su3 extract releases what verifies, and leaves nothing otherwise", async () => {
  using folder = scratch();
  for (const name of ["sigtype-6-tampered", "trailing-bytes", "truncated-signature"]) {
    assert.notEqual(
      (await su3("extract", fixture(`su3/${name}.su3`), ...CERTS, "-o", folder.path("out"))).status,
      0,
    );
    assert.deepEqual(folder.names(), []);
  }
  const extract = () =>
    su3("extract", fixture("su3/sigtype-6.su3"), ...CERTS, "-o", folder.path("out"));
  await extract();
  assert.deepEqual([(await extract()).json.error.code, folder.names(), folder.names("out")], [
    "file_exists",
    ["out"],
    ["docs", "history.txt"],
  ]);
});

Deno.test("a revocation in the news takes effect once it is saved", async () => {
  using folder = scratch();
  for (
    const path of ["news/news", "reseed/revoked", "router/signer6"].map((start) =>
      `${start}_at_lotus.example.i2p.crt`
    )
  ) {
    folder.write(path, bytesOf(`su3/certificates/${path}`));
  }
  const verify = () =>
    su3("verify", fixture("su3/reseed-revoked-signer.su3"), "--certs", folder.folder);
  assert.equal((await verify()).status, 0);
  const { out } = await cli([
    "su3",
    "news",
    fixture("su3/news-xml-gz.su3"),
    "--certs",
    folder.folder,
    "--save-revocations",
  ]);
  assert.match(out, /Release 2\.9\.7[^]*Café & 新闻[^]*- one\n- two[^]*Blocklist\n/);
  assert.equal((await verify()).json.error.code, "certificate_revoked");
});

Deno.test("su3 create signs with each type of key that OpenSSL makes", NEEDS_OPENSSL, async () => {
  using folder = scratch();
  const content = folder.write("a.xml", atomFeed());
  // To make the keys of RSA-3072 and RSA-4096 takes many seconds.
  for (const sigType of [0, 1, 2, 3, 4, 8, ...LONG.ignore ? [] : [5, 6]]) {
    const flags = await makeSigner(folder, "news", sigType);
    await su3("create", content, ...flags, "--content-type", "news", "-o", folder.path("a.su3"));
    const { json } = await su3("verify", folder.path("a.su3"), "--certs", folder.folder);
    assert.deepEqual([json.valid, json.sigType, json.fileType], [true, sigType, 1]);
  }
});

Deno.test(
  "a well-signed file is still invalid if its content breaks a rule",
  NEEDS_OPENSSL,
  async () => {
    using folder = scratch();
    const info = bytesOf("i2pd/routerinfo/floodfill.info");
    const faults = [
      ["plugin", { "plugin.config": utf8("signer=me@test.i2p\nversion=2") }, "version_mismatch"],
      ["plugin", { "plugin.config": utf8("signer=other\nversion=1") }, "signer_mismatch"],
      ["router", { "deletelist.txt": utf8("# old\nlib/a.jar\n../b") }, "unsafe_path"],
      ["router", { "../escaped": utf8("") }, "unsafe_path"],
      ["reseed", { "routerInfo-wrong.dat": info }, "bad_router_info"],
    ];
    for (const [type, files, code] of faults) {
      const flags = await makeSigner(folder, type, 8);
      const made = await su3(
        "create",
        folder.write("a.zip", zipSync(files)),
        ...flags,
        "--content-type",
        type,
        "--version",
        "1",
        "-o",
        folder.path("out"),
      );
      assert.equal(made.json.error.code, code);
      folder.write("a.su3", signAnything(folder, zipSync(files), type, "zip"));
      const { status, json } = await su3(
        "extract",
        folder.path("a.su3"),
        "--certs",
        folder.folder,
        "-o",
        folder.path("out"),
      );
      assert.deepEqual([status, json.signatureValid, json.error.code], [1, true, code]);
      assert.ok(!folder.names().some((name) => /escaped|part$|^out$/.test(name)));
    }
  },
);

Deno.test("a .sud whose zip comment is another version is refused", () => {
  const { destination, signer } = decodeKeyFile(bytesOf("keys/sig0.dat"));
  const verdict = (comment) => {
    const signed = new Uint8Array([
      ...utf8("0.9.8".padEnd(16, "\0")),
      ...zipSync({ a: utf8("a") }).slice(0, -2),
      comment.length,
      0,
      ...utf8(comment),
    ]);
    return verifyUpdate(sourceOf(new Uint8Array([...sign(signer, signed), ...signed])), {
      at: 0,
      publicKeys: [destination.signingKey],
    });
  };
  assert.deepEqual([verdict("0.9.8").valid, verdict("0.9.7").error.code], [
    true,
    "version_mismatch",
  ]);
});

Deno.test(
  "a signed list imports only with its signer's certificate, who becomes its source",
  NEEDS_OPENSSL,
  async () => {
    using folder = scratch();
    const ib = cliOn(folder.db);
    const [list, file] = [
      folder.write("hosts.txt.gz", gzipSync(`x.i2p=${newSite().base64}\n`)),
      folder.path("hosts.su3"),
    ];
    await su3(
      "create",
      list,
      ...await makeSigner(folder, "addressbook", 4),
      "--content-type",
      "addressbook",
      "-o",
      file,
    );
    const refusals = [[[file], "needs_certificates"], [[file, ...CERTS], "unknown_signer"], [[
      list,
      "--certs",
      folder.folder,
    ], "not_signed"], [[fixture("su3/reseed.su3"), ...CERTS], "unexpected_content"]];
    for (const [args, code] of refusals) {
      assert.equal(
        (await ib("import", ...args)).json.error.code,
        code,
      );
    }
    assert.equal((await ib("import", file, "--certs", folder.folder)).json.added, 1);
    assert.equal((await ib("list")).json.source, "me@test.i2p");
  },
);

Deno.test("an encrypted key needs its passphrase", NEEDS_OPENSSL, async () => {
  using folder = scratch();
  const [, key, ...signer] = await makeSigner(folder, "news", 4);
  await mustRun("openssl", [
    "pkcs8",
    "-topk8",
    "-in",
    key,
    "-out",
    folder.path("locked.pem"),
    "-passout",
    "pass:sesame",
  ]);
  const args = [
    "create",
    folder.write("a.xml", atomFeed()),
    "--key",
    folder.path("locked.pem"),
    ...signer,
    "--content-type",
    "news",
    "-o",
    folder.path("a.su3"),
  ];
  assert.match((await su3(...args)).json.error.message, /passphrase/);
  assert.equal((await su3(...args, "--passphrase-file", folder.write("p", "sesame\n"))).status, 0);
});
