/** The settings file, and the ports in the routers' own configuration. */
import assert from "node:assert/strict";
import * as fc from "fast-check";
import {
  readEmissaryPorts,
  readI2pdPorts,
  readJavaPorts,
} from "../../lib/formats/router_config.ts";
import { readSettingLines, settingLine, withSetting } from "../../lib/formats/settings.ts";
import { proxyTunnelIn, readTunnels } from "../../lib/formats/tunnels.ts";

const SEEDED = { seed: 21, numRuns: 300 };
const MARKS = fc.constantFrom(..."ab =#;\"'\\\r\n\t[].-09", "port", "sam", "tunnel.0.", "é");
const TEXT = fc.array(MARKS, { maxLength: 30 }).map((marks) => marks.join(""));

/** Each service's port, or null if it is off, with its host where the file has one. */
const brief = (ports) =>
  Object.fromEntries(
    Object.entries(ports).map(([service, { host, port, isOn }]) => [
      service,
      !isOn ? null : host ? `${host} ${port}` : port,
    ]),
  );

Deno.test("a setting is read as people write it", () => {
  const text = '# mine\r\n\r\n  port=1  # why\r\nhost = "a #b"\r\nsam-option = a=b\r\nport 2\r\n';
  assert.deepEqual(readSettingLines(text), [
    { line: 3, key: "port", value: "1" },
    { line: 4, key: "host", value: "a #b" },
    { line: 5, key: "sam-option", value: "a=b" },
    { line: 6, key: null, value: "" },
  ]);
  assert.equal(withSetting("# a\r\nx = 1\r\n# b", "x", ["x = 2"]), "# a\r\nx = 2\r\n# b\r\n");
});

Deno.test("a saved value reads back, and changes no other line", async () => {
  const others = (text) =>
    readSettingLines(text).filter(({ key }) => key !== "port").map((
      { key, value },
    ) => [key, value]);
  await fc.assert(
    fc.property(TEXT, TEXT, (text, value) => {
      const line = settingLine("port", value);
      if (line === null) return assert.match(value, /[\r\n]|".*'|'.*"/s);
      const saved = withSetting(text, "port", [line]);
      const own = readSettingLines(saved).filter(({ key }) => key === "port");
      assert.deepEqual([own.map((one) => one.value), others(saved)], [[value], others(text)]);
    }),
    SEEDED,
  );
});

Deno.test("i2pd's ports: its defaults, its sections, and its dotted keys", () => {
  assert.deepEqual(
    brief(readI2pdPorts("port = 4567\n[httpproxy]\n# port = 1\n[http]\nport = 7070")),
    {
      proxy: 4444,
      sam: 7656,
      i2cp: null,
    },
  );
  const conf =
    "httpproxy.port=14444\r\n[sam]\r\nenabled = false\r\n[i2cp]\r\nenabled = true\r\nport = 17654 # x";
  assert.deepEqual(brief(readI2pdPorts(conf)), { proxy: 14444, sam: null, i2cp: 17654 });
});

Deno.test("Java's ports: from one file of all, or a file for each", () => {
  const sam = (isOn) =>
    "clientApp.1.main=net.i2p.sam.SAMBridge\n" +
    `clientApp.1.args=sam.keys 127.0.0.1 17656 i2cp.tcp.port=7654\nclientApp.1.startOnLoad=${isOn}`;
  const tunnels = "tunnel.0.type=ircclient\ntunnel.0.listenPort=6668\n" +
    "tunnel.1.type=httpclient\ntunnel.1.listenPort=14444";
  assert.deepEqual(brief(readJavaPorts("", [tunnels, sam(false)])), {
    proxy: 14444,
    sam: null,
    i2cp: 7654,
  });
  const split = [
    "type=httpclient\nlistenPort=1\nstartOnLoad=false",
    "type=connectclient\nlistenPort=4445",
    "type=httpclient\nlistenPort=2\nstartOnLoad=true",
    sam(true),
  ];
  assert.deepEqual(brief(readJavaPorts("i2cp.port=17654", split)), {
    proxy: 2,
    sam: "127.0.0.1 17656",
    i2cp: 17654,
  });
  const elsewhere = readJavaPorts("i2cp.hostname=192.0.2.2", [
    "type=httpclient\ninterface=192.0.2.1",
  ]);
  assert.deepEqual(brief(elsewhere), {
    proxy: "192.0.2.1 4444",
    sam: null,
    i2cp: "192.0.2.2 7654",
  });
  for (const lists of [[split[0]], [split[1]]]) {
    assert.equal(readJavaPorts("", lists).proxy.isOn, false);
  }
});

Deno.test("emissary's ports, and a proxy among i2pd's tunnels", () => {
  const toml =
    '[http-proxy]\nport = 4450\nhost = "127.0.0.2"\n[sam]\ntcp_port = 7666\nudp_port = 1';
  assert.deepEqual(brief(readEmissaryPorts(toml)), {
    proxy: "127.0.0.2 4450",
    sam: 7666,
    i2cp: null,
  });
  const tunnels = "[skipped]\ntype = httpproxy # no\nport = 1\n[web]\ntype = httpproxy\nport = 2\n";
  assert.deepEqual(proxyTunnelIn(tunnels), { host: null, port: 2, isOn: true });
  assert.equal(proxyTunnelIn(`${tunnels}port = 3`), null);
});

Deno.test("any text gives ports that can be connected to", async () => {
  await fc.assert(
    fc.property(TEXT, TEXT, (a, b) => {
      const read = [
        readI2pdPorts(`[sam]\nport=${a}\n${b}`),
        readJavaPorts(`i2cp.port=${a}`, [b]),
        readEmissaryPorts(`[sam]\ntcp_port=${a}\n${b}`),
      ];
      const tunnel = proxyTunnelIn(`[a]\ntype=httpproxy\nport=${a}\n${b}`) ?? [];
      for (const { port } of read.flatMap(Object.values).concat(tunnel)) {
        assert.ok(Number.isInteger(port) && port > 0 && port < 65536);
      }
    }),
    SEEDED,
  );
});

Deno.test("each tunnel comes back under its name, whatever stands between them", async () => {
  const name = fc.stringMatching(/^[a-z][\w. -]{0,10}[a-z]$/);
  const noise = fc.constantFrom("", "# type = http", "; keys = a", "inbound.length = 1", "\t");
  await fc.assert(
    fc.property(fc.uniqueArray(name, { minLength: 1 }), noise, (names, between) => {
      const text = names.map((one, at) => `[${one}]\n${between}\ntype=http\r\nkeys = ${at}.dat`);
      assert.deepEqual(
        readTunnels(text.join("\n")).tunnels.map(({ name, keyFile }) => [name, keyFile]),
        names.map((one, at) => [one, `${at}.dat`]),
      );
    }),
    SEEDED,
  );
});

Deno.test("a tunnel starts only if i2pd can read it, and the rest of its file", () => {
  const proxy = "[web] # mine\ntype = httpproxy\nport = 4445\n";
  const due = [
    [`${proxy}[off]\n# type = socks`, [true], undefined],
    [`${proxy}[b]\ntype = socks\nport = 70000`, [true, false], /"b": "70000" is no port/],
    [`${proxy}[b]\ntype = "socks"\nport = 1`, [true, false], /value of type/],
    [`${proxy}[b]\ntype = websocks\nport = 1`, [true, false], /no tunnel of type "websocks"/],
    [`${proxy}[b]\nport = 1`, [true, false], /no type/],
    [`${proxy}keys = "a.dat"`, [true], /misread "web".*value of keys/],
    [`${proxy}port = 4446`, [false], /none of.*line 4 repeats a setting/],
    [proxy + proxy, [false], /line 4 repeats a section/],
    [`${proxy}// mine`, [false], /line 4 is no section/],
    ["type=httpclient\nstartOnLoad=false", [false], undefined],
  ];
  for (const [text, starts, message] of due) {
    const { tunnels, warnings } = readTunnels(text);
    assert.deepEqual(tunnels.map((tunnel) => tunnel.starts), starts, text);
    assert.equal(warnings.length, message ? 1 : 0, text);
    if (message) assert.match(warnings[0].message, message);
  }
});
