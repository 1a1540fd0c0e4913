/** SOCKS on the proxy's port. The bytes are those of RFC 1928, RFC 1929 and SOCKS4a. */
import assert from "node:assert/strict";
import { forCommand } from "../../app/advice.ts";
import { fakeI2cp, fakeJavaConnect, fakeSam } from "../fake_routers.ts";
import { hex, run, succeeds, textOf, utf8 } from "../helpers.ts";
import { closedPort, club, HEAD_END, OK, open, other, pet, proxyBefore } from "./proxy_setup.ts";

const HAS_CURL = await succeeds("command -v curl");
const GRANTED = { 4: "005a000000000000", 5: "050005000001000000000000" };

const named = (host) => `03${utf8(host).length.toString(16).padStart(2, "0")}${utf8(host).toHex()}`;
/** With no login, to port 6667. */
const socks5 = (address, command = "01") => `05010005${command}00${address}1a0b`;
const socks4a = (host, command = "01") => `04${command}1a0b00000001757300${utf8(host).toHex()}00`;
const toHex = (text) => Uint8Array.from(text, (one) => one.charCodeAt(0)).toHex();

/** A router whose every site greets first, as ssh and IRC do, and then echoes. */
const greeting = (heard) => async (peer) => {
  heard.push(await peer.until(HEAD_END));
  await peer.write("HTTP/1.1 200 OK\r\n\r\nhello\n");
  while (true) await peer.write(await peer.read(1));
};

Deno.test("SOCKS5 and SOCKS4a are named as HTTP is, and go to the router as a CONNECT", async () => {
  const heard = [];
  await using sam = fakeSam((name) => name === "open.i2p" && open.base64, { router: "i2pd" });
  await using proxy = proxyBefore(greeting(heard), { asked: { sam: sam.address } });
  proxy.book.add("ours.i2p", open.b32);
  const cases = [
    ["pet.i2p", pet.b32],
    ["club.i2p", club.b33],
    ["open.i2p", "open.i2p"],
    ["ours.i2p", open.b32],
    ["Unknown.I2P.alt", "unknown.i2p"],
  ];
  for (const [host, due] of cases) {
    for (const [version, request] of [[5, socks5(named(host))], [4, socks4a(host)]]) {
      using client = await proxy.connect();
      await client.write(hex(request + toHex("early\n")));
      assert.equal((await client.read(GRANTED[version].length / 2)).toHex(), GRANTED[version]);
      assert.equal(await client.until("early\n"), "hello\nearly\n");
      assert.equal(heard.at(-1), `CONNECT ${due}:6667 HTTP/1.1\r\nHost: ${due}:6667${HEAD_END}`);
    }
  }
});

Deno.test("a name that Java has goes as its b32, so a dead site has code 4, and its bytes stay", async () => {
  const names = { "open.i2p": open, "theirs.i2p": other, "pet.i2p": other };
  const sites = [];
  await using java = fakeJavaConnect(sites, { names });
  await using sam = fakeSam((name) => names[name]?.base64);
  await using i2cp = fakeI2cp([], { names });
  for (const asked of [{ sam: sam.address }, { i2cp: i2cp.address }]) {
    await using proxy = proxyBefore(undefined, { router: java.address, asked });
    sites.length = java.heard.length = 0;
    for (const host of [...Object.keys(names), "unknown.i2p"]) {
      assert.equal((await proxy.ask(hex(socks5(named(host))))).charCodeAt(3), 4, host);
    }
    assert.deepEqual(java.heard, [open.b32, other.b32, pet.b32, "unknown.i2p"]);

    sites.push(open, other);
    for (const host of ["open.i2p", "theirs.i2p"]) {
      const request = `GET / HTTP/1.1\r\nHost: ${host}${HEAD_END}`;
      using client = await proxy.connect();
      await client.write(hex(socks5(named(host)) + toHex(request)));
      assert.equal((await client.read(GRANTED[5].length / 2)).toHex(), GRANTED[5]);
      assert.equal(await client.until(HEAD_END), request);
    }
  }
  assert.doesNotMatch(sam.heard.join() + i2cp.heard.join(), new RegExp(`pet|${toHex("pet.i2p")}`));
});

Deno.test("a name goes as it is to a Java that cannot be asked", async () => {
  await using java = fakeJavaConnect([], { names: { "theirs.i2p": other } });
  const asked = { sam: await closedPort() };
  await using proxy = proxyBefore(undefined, { router: java.address, asked });
  assert.equal(toHex(await proxy.ask(hex(socks5(named("theirs.i2p"))))), GRANTED[5]);
  assert.deepEqual(java.heard, ["theirs.i2p"]);
});

Deno.test("a SOCKS login is accepted and goes nowhere, also when it comes a byte at a time", async () => {
  const heard = [];
  await using proxy = proxyBefore(greeting(heard));
  using client = await proxy.connect();
  const turns = [
    ["05020102", "0502"],
    [`0105${toHex("alice")}02${toHex("pw")}`, "0100"],
    [`050100${named("pet.i2p")}0016`, "05000001000000000000"],
  ];
  for (const [sent, due] of turns) {
    for (const byte of hex(sent)) await client.write(Uint8Array.of(byte));
    assert.equal((await client.read(due.length / 2)).toHex(), due);
  }
  assert.deepEqual(heard, [`CONNECT ${pet.b32}:22 HTTP/1.1\r\nHost: ${pet.b32}:22${HEAD_END}`]);
});

Deno.test("what is not a CONNECT to an I2P host is refused with its code, and reaches no router", async () => {
  await using proxy = proxyBefore();
  const refusal = (code) => `050005${code}0001000000000000`;
  const cases = [
    [socks5("017f000001"), refusal("08")],
    [socks5(`04${"00".repeat(16)}`), refusal("08")],
    [socks5("09"), refusal("08")],
    [socks5(named("example.org")), refusal("02")],
    [socks5(named("127.0.0.1")), refusal("02")],
    [socks5(named("a.org:80 HTTP/1.1\r\nA: b.i2p")), refusal("02")],
    [socks5(named("")), refusal("02")],
    [socks5(named("pet.i2p"), "02"), refusal("07")],
    [socks5(named("pet.i2p"), "03"), refusal("07")],
    ["050101", "05ff"],
    ["04011a0b7f00000100", "005b000000000000"],
    [socks4a("example.org"), "005b000000000000"],
    [socks4a("pet.i2p", "02"), "005b000000000000"],
    [socks4a("a".repeat(300)), ""],
  ];
  for (const [sent, due] of cases) assert.equal(toHex(await proxy.ask(hex(sent))), due, sent);
  assert.equal(proxy.router.connections, 0);
});

Deno.test("a site or a router that is down has its code, and the router's page stays out", async () => {
  const codeFrom = async (proxy) => (await proxy.ask(hex(socks5(named("pet.i2p"))))).charCodeAt(3);
  for (const answer of ["HTTP/1.1 500 Down\r\n\r\n<html>", ""]) {
    await using proxy = proxyBefore(async (peer) => {
      await peer.until(HEAD_END);
      await peer.write(answer);
    });
    assert.equal(toHex(await proxy.ask(hex(socks5(named("pet.i2p"))))), "050005040001000000000000");
  }
  await using alone = proxyBefore(undefined, { router: await closedPort() });
  assert.equal(await codeFrom(alone), 1);
});

Deno.test("a router's proxy that asks for a login gets ours, and without one the user is told", async () => {
  const guarded = async (peer) => {
    const isIn = (await peer.until(HEAD_END)).includes("Proxy-Authorization: Basic YWxpY2U6cHc=");
    await peer.write(
      `HTTP/1.1 ${isIn ? "200 OK" : '407 No\r\nProxy-Authenticate: Basic realm="I2P"'}${HEAD_END}`,
    );
  };
  const faults = [];
  const onFault = (error) => faults.push(forCommand(error));
  for (const [login, code] of [[{ user: "alice", password: "pw" }, 0], [undefined, 1]]) {
    await using proxy = proxyBefore(guarded, { login, onFault });
    assert.equal((await proxy.ask(hex(socks5(named("pet.i2p"))))).charCodeAt(3), code);
  }
  assert.match(faults.join("\n"), /^.*turned a SOCKS program away.*Give --router-user.*$/);
});

Deno.test("a Java that refuses every CONNECT is named as the cause, and no other 403 is", async () => {
  const faults = [];
  const onFault = (error) => faults.push(forCommand(error));
  const connect = `CONNECT pet.i2p:443 HTTP/1.1${HEAD_END}`;
  await using java = fakeJavaConnect([pet], { allowsSsl: false });
  await using proxy = proxyBefore(undefined, { router: java.address, onFault });
  assert.equal((await proxy.ask(hex(socks5(named("pet.i2p"))))).charCodeAt(3), 1);
  assert.equal(await proxy.ask(connect), textOf("java-wire/connect-ssl-off-403.txt"));

  await using denying = proxyBefore(async (peer) => {
    const isConnect = (await peer.until(HEAD_END)).startsWith("CONNECT");
    await peer.write(`HTTP/1.1 403 ${isConnect ? "Access Denied" : "SSL Rejected"}${HEAD_END}`);
  }, { onFault });
  assert.equal((await denying.ask(hex(socks5(named("pet.i2p"))))).charCodeAt(3), 4);
  await denying.ask(connect);
  await denying.get("http://pet.i2p/");
  assert.deepEqual(faults.map((one) => one.includes("Allow SSL to I2P addresses")), [true, true]);
});

Deno.test("curl's request inside SOCKS has no private name", { ignore: !HAS_CURL }, async () => {
  const inside = [];
  await using proxy = proxyBefore(async (peer) => {
    await peer.until(HEAD_END);
    await peer.write("HTTP/1.1 200 OK\r\n\r\n");
    while (inside.push(await peer.until(HEAD_END))) await peer.write(OK);
  });
  for (const scheme of ["socks5h://", "socks5h://user:password@", "socks4a://"]) {
    const flags = ["-q", "-sS", "--noproxy", "", "-x", scheme + proxy.address];
    const { out, err } = await run("curl", [...flags, "http://pet.i2p/a", "http://pet.i2p/b"]);
    assert.equal(out + err, "hihi");
  }
  assert.deepEqual(inside.map((head) => /Host: (\S+)/.exec(head)[1]), Array(6).fill(pet.b32));
});
