/** Every parser that we wrote, with sound input to start from. */
import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import * as i2p from "../../mod.ts";
import { allowing, parseSubnet } from "../../app/proxy/allowed_clients.ts";
import { formatRequestHead, parseRequestHead, parseResponseHead } from "../../app/proxy/head.ts";
import { answerJump } from "../../app/proxy/jump_links.ts";
import { renameHosts, urlOf } from "../../app/proxy/request_names.ts";
import { readSocksRequest } from "../../app/proxy/socks_messages.ts";
import { Naming } from "../../app/router/naming.ts";
import { hasHelper } from "../../lib/address/helper_parameter.ts";
import { ByteReader } from "../../lib/encoding/reader.ts";
import { I2cp } from "../../app/router/i2cp.ts";
import { parseEndpoint } from "../../app/router/endpoint.ts";
import { proxyAuthorization } from "../../app/router/proxy_login.ts";
import { chooseEntry } from "../../lib/formats/pasted_entries.ts";
import { parseSpreadsheetTime } from "../../lib/formats/spreadsheet_time.ts";
import { readI2pdConfFeeds } from "../../lib/formats/subscriptions.ts";
import { parseSamReply } from "../../app/router/sam.ts";
import { jumpTarget } from "../../app/server/routes/jump.ts";
import { parseClientKey } from "../../lib/address/credentials.ts";
import { parseFeedUrl } from "../../lib/address/feed_url.ts";
import { badInput } from "../../lib/errors.ts";
import { parseJumpService } from "../../lib/address/registries.ts";
import { readJumpAnswer } from "../../lib/formats/jump_answer.ts";
import { readList } from "../../lib/formats/list.ts";
import { parseDuration, parseTime } from "../../lib/time.ts";
import { parseNews } from "../../lib/updates/news.ts";
import { readOldNews } from "../../lib/updates/old_news.ts";
import { readSeed } from "../../lib/updates/reseed.ts";
import { readCertificates, readRevocationLists } from "../../lib/updates/x509.ts";
import { readZip } from "../../lib/updates/zip.ts";

const FIXTURES = new URL("../fixtures/", import.meta.url);
const file = (path) => Deno.readFileSync(new URL(path, FIXTURES));
const text = (bytes) => new TextDecoder().decode(bytes);
const json = (path) => JSON.parse(text(file(path)));
const texts = (...items) => items.map((item) => new TextEncoder().encode(item));

const at = 1748779201000;
const trust = new i2p.Trust([{
  folder: "router",
  name: "a.crt",
  bytes: file("su3/certificates/router/signer6_at_lotus.example.i2p.crt"),
}]);
const [{ base64, b32 }] = json("destinations.json");
const [{ address: b33 }] = json("b33.json").valid;
const sealed = json("structures/index.json").find((one) => one.file === "els-sig7-secret-dh.bin");

function contentOf(name) {
  const bytes = file(`su3/${name}`);
  const { headerLength, contentLength } = i2p.readSu3Header(bytes);
  return bytes.slice(headerLength, headerLength + contentLength);
}

/** Whatever a list does to a book, the book stays sound and can be written out. */
function importing(bytes) {
  using book = i2p.AddressBook.open(":memory:");
  book.import(bytes);
  assert.deepEqual(book.check().problems, []);
  for (const format of ["hosts", "csv", "json"]) book.export(() => {}, { format, all: true });
}

const book = i2p.AddressBook.open(":memory:");
book.import(file("as-found/hosts.txt"));
let csv = "";
book.export((piece) => csv += piece, { format: "csv" });

async function answering(bytes) {
  const reader = new ByteReader(bytes);
  const fault = () => badInput("nonsense", "");
  const wire = {
    port: {},
    write() {},
    read: (length) => reader.bytes(length, "reply"),
    nonsense: fault,
    declined: fault,
  };
  return await (await I2cp.greet(wire)).lookup("a.i2p", 1000);
}

/** For each name: its seeds, the parser, and how many runs of the plainest ones it is worth. */
export const TARGETS = {
  query: [
    texts(base64, b32, b33, "http://www.Bücher.i2p.alt:80/a?b", "ab".repeat(32), "git@a.i2p:b/c"),
    (bytes) => book.lookup(text(bytes)),
  ],
  search: [
    texts("example", "bü", "a"),
    (bytes) => [book.search(text(bytes)), book.suggest(text(bytes))],
  ],
  address: [
    texts(base64, b33, `http://a.i2p/?x&i2paddresshelper=${b32}`, `/garlic64/${base64}/http`),
    (bytes) => i2p.inspect(text(bytes), { at }),
  ],
  jump: [
    texts(
      "http://h/cgi-bin/jump.cgi?a=http://clean-example.i2p:8/a?b&c",
      "http://h/jump/clean-example.i2p%2Fa",
    ),
    (bytes) => book.jump(jumpTarget(text(bytes))),
  ],
  feedLine: [
    texts(...json("feed/lines.json").map((one) => one.line)),
    (bytes) => i2p.inspect(text(bytes), { at }),
  ],
  structure: [
    json("structures/index.json").map((one) => file(`structures/${one.file}`)),
    (bytes) => JSON.stringify(i2p.inspect(bytes, { at, b33: sealed.b33, secret: sealed.secret })),
  ],
  keyFile: [
    json("keys/index.json").map((one) => file(`keys/${one.file}`)),
    (bytes) => i2p.inspect(bytes, { at }),
    3,
  ],
  hosts: [
    [
      file("as-found/hosts.txt"),
      file("feed/quirks-2-commands.txt"),
      gzipSync(file("feed/quirks-1-base.txt")),
    ],
    importing,
    20,
  ],
  csv: [
    [
      ...texts(csv, `name;note;b32\r\n"a.i2p";"x""\ny";${b32}`),
      file("i2pd/addressbook/addresses.csv"),
    ],
    importing,
    20,
  ],
  json: [[file("format-1/export.json")], importing, 20],
  blindCache: [[file("java/router.blindcache.dat")], importing, 20],
  blockfile: [[file("java/hostsdb.blockfile")], (bytes) => [...readList([bytes]).lines], 10],
  su3: [
    ["sigtype-6.su3", "legacy.sud"].map((name) => file(`su3/${name}`)),
    (bytes) => i2p.verifyUpdate(i2p.sourceOf(bytes), { trust, at }),
  ],
  zip: [
    [contentOf("reseed.su3"), contentOf("plugin.su3")],
    (bytes) => readZip(i2p.sourceOf(bytes)).map(readSeed),
    5,
  ],
  news: [[contentOf("news-xml.su3")], (bytes) => parseNews(bytes, trust, at), 5],
  oldNews: [
    texts(
      '<i2p.news date="$Date: 2010-01-22 00:00:00 $" /><i2p.release version="1" su3SSL="https://a" />',
      text(file("cases/su3/old-news.xml")),
    ),
    (bytes) => readOldNews(text(bytes)),
  ],
  certificate: [
    [file("su3/certificates/router/signer1_at_lotus.example.i2p.crt")],
    readCertificates,
    3,
  ],
  revocation: [
    texts(parseNews(contentOf("news-xml.su3"), trust, at).revocations[0].pem),
    readRevocationLists,
    3,
  ],
  sam: [
    texts(`NAMING REPLY RESULT=OK MESSAGE="a \\"b" VALUE=${base64}`),
    (bytes) => parseSamReply(text(bytes), "NAMING REPLY"),
  ],
  i2cp: [[
    Uint8Array.fromHex(
      `0000000a21${"00".repeat(8)}0131${"0000018a27ffff0000000100"}${
        i2p.decodeBase64(base64).toHex()
      }`,
    ),
  ], answering],
  feedUrl: [
    texts("http://a.i2p/hosts.txt", "file:///a"),
    (bytes) => parseFeedUrl(text(bytes), false),
  ],
  i2pdConf: [
    texts("[addressbook]\nsubscriptions = http://a.i2p/h,http://b.i2p/h # c\n"),
    (bytes) => readI2pdConfFeeds(text(bytes)),
  ],
  tunnels: [
    [
      file("cases/input/tunnels/tunnels.conf"),
      ...texts(`tunnel.0.type=client\ntunnel.0.targetDestination=${base64}:80,a.i2p`),
    ],
    (bytes) => i2p.inspect(bytes, { at }),
  ],
  challenge: [
    texts('Digest realm="a \\"b", nonce="n", algorithm=SHA-256, qop="auth"', 'Basic realm="x"'),
    (bytes) =>
      proxyAuthorization([text(bytes)], { user: "u", password: "p" }, { method: "GET", uri: "/" }),
  ],
  proxyRequest: [
    texts(
      `POST http://clean-example.i2p:8/a?i2paddresshelper=${b32}&b HTTP/1.1\r\nHost: clean-example.i2p\r\n` +
        "Origin: http://u@clean-example.i2p\r\nTransfer-Encoding: chunked\r\n\r\n",
      "CONNECT a.i2p:80 HTTP/1.0\r\nContent-Length:  0\t\r\n\r\n",
    ),
    async (bytes) => {
      const head = String.fromCharCode(...bytes.subarray(0, 65_536));
      const request = parseRequestHead(head);
      if (formatRequestHead(request) !== head.replace(/^\r\n/, "")) {
        throw new Error("the head is not kept as it came");
      }
      const naming = new Naming(book, { ask: () => ({ outcome: "lacks" }) });
      if (hasHelper(request.target)) await answerJump(naming, request);
      return renameHosts(naming, request, naming.inBook(urlOf(request).host));
    },
  ],
  jumpAnswer: [
    texts(
      `http://a.i2p/?i2paddresshelper=${base64}`,
      `<meta content='0;url=http://a.i2p/?x&amp;i2paddresshelper&#x3d;${b33}'><a href=http://b.i2p/>`,
    ),
    (bytes) => readJumpAnswer("a.i2p", text(bytes)),
  ],
  jumpService: [
    texts("http://a.i2p/jump?q=", "a.i2p/j/"),
    (bytes) => parseJumpService(text(bytes)),
  ],
  subnet: [
    texts("192.168.1.0/24", "[fd00::1]/64"),
    (bytes) => allowing([parseSubnet(text(bytes), "")]),
  ],
  socks: [
    texts(
      "\x05\x01\x00\x05\x01\x00\x03\x05a.i2p\x00\x50",
      "\x05\x02\x01\x02\x01\x01u\x01p\x05\x03\x00\x01\x7f\x00\x00\x01\x00\x50",
      "\x04\x01\x00\x50\x00\x00\x00\x01user\x00a.i2p\x00",
    ),
    (bytes) => {
      const reader = new ByteReader(bytes);
      return readSocksRequest((length) => reader.bytes(length, "SOCKS"), () => {});
    },
  ],
  proxyResponse: [
    texts("HTTP/1.1 200 OK\r\nContent-Length: 5\r\nConnection: a, close\r\n\r\n"),
    (bytes) => parseResponseHead(text(bytes), "GET"),
  ],
  pasted: [
    texts(
      `[a](http://a.i2p/?x&amp;i2paddresshelper=${b32})`,
      `a.i2p=${base64}\n# c\n"${b33}:0"\n${base64}`,
    ),
    (bytes) => chooseEntry(text(bytes), "a.i2p"),
  ],
  links: [
    texts(
      `<html><a href="http://a.i2p/(b)?c&amp;i2paddresshelper=${base64}">a.i2p/?i2paddresshelper&#61;${b32}.</a>`,
      `{"roots":{"url":"http:\\/\\/a.i2p\\/?i2paddresshelper\\u003d${b32}"}}`,
      `${b32}:0 # a note\nhttp://${b33}/\n${base64}`,
    ),
    (bytes) => [...readList([bytes]).lines],
  ],
  anyText: [
    [
      ..."peers.md mirrors.json bookmarks-mixed.html link-text-split.md fenced.json conf/i2pd.conf"
        .split(" ").map((name) => file(`cases/input/${name}`)),
      file("cases/input/susidns-private-export.txt"),
      ...texts(`peers: [/garlic64/${base64}, ${base64}.i2p, http%3A%2F%2F${b33}]`),
    ],
    importing,
    10,
  ],
  spreadsheetTime: [
    texts("04.03.2025 1:02:03 pm", "Mar 4, 2025", "2025/3/4"),
    (bytes) => new Date(parseSpreadsheetTime(text(bytes))).toISOString(),
  ],
  endpoint: [texts("[::1]:7656"), (bytes) => parseEndpoint(text(bytes))],
  time: [
    texts("2025-06-01T12:00:01.5+02:00", "1748779201"),
    (bytes) => new Date(parseTime(text(bytes))).toISOString(),
  ],
  duration: [texts("1.5h"), (bytes) => parseDuration(text(bytes))],
  clientKey: [
    texts(sealed.clientPrivateKeyHex, sealed.clientPrivateKeyBase64),
    (bytes) => parseClientKey(text(bytes)),
  ],
};
