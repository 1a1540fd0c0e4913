/** Signatures: single ones, a signed feed, and a large SU3 file. */
import { createPublicKey, verify } from "node:crypto";
import { AddressBook, generateKeyFile, sign, signFeedLine, verifySignature } from "../mod.ts";
import {
  CLI,
  cost,
  has,
  inTurns,
  megabytes,
  milliseconds,
  perSecond,
  removeBook,
  type Row,
  run,
  seconds,
} from "./measure.ts";

export function ed25519Rows(): Row[] {
  const data = new Uint8Array(600).fill(7);
  const cases = Array.from({ length: 3000 }, () => {
    const { destination, signer } = generateKeyFile();
    return { key: destination.signingKey!, signature: sign(signer, data) };
  });
  const rate = (holds: (one: typeof cases[number]) => boolean) => () =>
    cases.length * 1000 / milliseconds(() => {
      if (!cases.every(holds)) throw new Error("a signature did not verify");
    });
  const [ours, bare] = inTurns(
    7,
    rate(({ key, signature }) => verifySignature(7, key, data, signature)),
    rate(({ key, signature }) => {
      const x = key.toBase64({ alphabet: "base64url", omitPadding: true });
      return verify(
        null,
        data,
        createPublicKey({ key: { kty: "OKP", crv: "Ed25519", x }, format: "jwk" }),
        signature,
      );
    }),
  );
  return [{
    what: "Verify Ed25519, distinct keys",
    ours: perSecond(ours),
    baseline: `node:crypto ${perSecond(bare)}`,
    ratio: ours / bare,
    goal: ["≥", 0.6],
  }];
}

export function feedRows(folder: string): Row[] {
  const lines = Array.from(
    { length: 10_000 },
    (_, at) => signFeedLine({ name: `site${at}.i2p`, key: generateKeyFile(), date: Date.now() }),
  );
  const [feed, path] = [new TextEncoder().encode(lines.join("\n")), `${folder}/feed.db`];
  const timed = (count: "added" | "unchanged") => () => {
    if (count === "added") removeBook(path);
    using book = AddressBook.open(path);
    return milliseconds(() => {
      if (book.import(feed)[count] !== lines.length) throw new Error(`not every line was ${count}`);
    });
  };
  const [first, again] = inTurns(3, timed("added"), timed("unchanged"));
  return [{
    what: "10,000 signed lines, again",
    ours: seconds(again),
    baseline: `first time ${seconds(first)}`,
    ratio: again / first,
    goal: ["≤", 0.2],
  }];
}

/** Each line has its own Ed25519 key. One in a hundred moves its name to a new key. */
export function signedHosts(count: number): string[] {
  const date = Date.now();
  return Array.from({ length: count }, (_, at) => {
    const move = at % 100 === 0 && { action: "changedest" as const, oldKey: generateKeyFile() };
    return signFeedLine({ name: `site${at}.i2p`, key: generateKeyFile(), date, ...move });
  });
}

export function publishRows(folder: string): Row[] {
  const signedLines = signedHosts(100_000);
  const lists = [signedLines, signedLines.map((line) => line.slice(0, line.indexOf("#")))];
  const builds = lists.map((lines, at) => {
    const path = `${folder}/publish-${at}.db`;
    using book = AddressBook.open(path);
    book.import(lines.join("\n"));
    const size = lines.reduce((sum, line) => sum + line.length + 1, 0);
    return () => {
      using reader = AddressBook.open(path);
      let written = 0;
      const time = milliseconds(() => reader.export((text) => written += text.length));
      if (written !== size) throw new Error("the feed is not the list that was imported");
      return time;
    };
  });
  const [signed, plain] = inTurns(5, ...builds);
  return [{
    what: "Publish 100,000 signed names",
    ours: seconds(signed),
    baseline: `plain ones ${seconds(plain)}`,
    ratio: signed / plain,
    goal: ["≤", 3],
  }];
}

export function su3Rows(folder: string): Row[] {
  if (!has("openssl") || !has("/usr/bin/time")) return [];
  const [key, content, file] = ["key.pem", "update.exe", "update.su3"].map((name) =>
    `${folder}/${name}`
  );
  Deno.mkdirSync(`${folder}/router`);
  run([
    "openssl",
    ..."req -x509 -newkey rsa:4096 -nodes -subj /CN=bench".split(" "),
    "-keyout",
    key,
    "-out",
    `${folder}/router/bench.crt`,
  ]);
  const verifying = [...CLI, "su3", "verify", file, "--certs", folder];
  const [small, large] = [50, 500].map((megabytes) => {
    run([
      "dd",
      "if=/dev/urandom",
      `of=${content}`,
      "bs=1MB",
      `count=${megabytes}`,
      "iflag=fullblock",
    ]);
    run([
      ...CLI,
      "su3",
      "create",
      content,
      "--key",
      key,
      "-o",
      file,
      ..."--signer bench --content-type router --version 1".split(" "),
    ]);
    return cost(folder, verifying).memory;
  });
  const [ours, bare] = inTurns(
    3,
    () => milliseconds(() => run(verifying)),
    () => milliseconds(() => run(["sha512sum", file])),
  );
  return [
    {
      what: "Verify a 500 MB SU3 file",
      ours: seconds(ours),
      baseline: `sha512sum ${seconds(bare)}`,
      ratio: ours / bare,
      goal: ["≤", 2],
    },
    {
      what: "Its peak of memory",
      ours: megabytes(large),
      baseline: `50 MB file in ${megabytes(small)}`,
      ratio: large / small,
      goal: ["≤", 1.25],
    },
  ];
}
