/** The commands that need no book. */
import type { Flag } from "./outline.ts";
import { AT_FLAG, CERTS_FLAG, type CommandSpec, CREDENTIAL_FLAGS, SECRET_FLAGS } from "./spec.ts";

const PUBLIC_KEY: Flag = {
  flag: "--public-key <path>",
  help: "for a .sud or .su2: its signer's DSA key, in I2P base64",
};
const CONTENT = "router, plugin, reseed, news, blocklist or addressbook";
const TRUST_FLAGS: readonly Flag[] = [
  CERTS_FLAG,
  PUBLIC_KEY,
  { flag: "--expect <type>", help: `refuse other content than this: ${CONTENT}` },
  { flag: "--newer-than <version>", help: "refuse a version that is not higher" },
  AT_FLAG,
];

const SU3_COMMANDS: readonly CommandSpec[] = [{
  usage: "verify <file...>",
  summary: "check the signature, the signer and the content",
  flags: TRUST_FLAGS,
  examples: ["su3 verify i2pseeds.su3 --certs /usr/share/i2pd/certificates --expect reseed"],
  load: async () => (await import("./commands/su3.ts")).verify,
}, {
  usage: "extract <file> [target]",
  summary: "release the content, if the file verifies",
  flags: [
    { flag: "-o, --output <path>", help: "the target: a new folder for a zip, else a new file" },
    { flag: "--raw", help: "write a zip as it is, without unpacking it" },
    ...TRUST_FLAGS,
  ],
  examples: ["su3 extract plugin.su3 --certs certificates --output plugin"],
  load: async () => (await import("./commands/su3.ts")).extract,
}, {
  usage: "create <path>",
  summary: "sign a file, or make a reseed bundle of a netDb folder",
  flags: [
    { flag: "--key <path>", help: "the private key, in PEM or DER", required: true },
    { flag: "--signer <id>", help: "the CN of the key's certificate", required: true },
    { flag: "-o, --output <path>", help: "the file to write", required: true },
    { flag: "--content-type <type>", help: CONTENT },
    {
      flag: "--file-type <type>",
      help: "zip, xml, html, xml.gz, txt.gz, dmg or exe (default by the name)",
    },
    { flag: "--version <text>", help: "the version (default the time in seconds)" },
    {
      flag: "--count <number>",
      help: "the most RouterInfos in a bundle, newest first (default 100)",
    },
    { flag: "--passphrase-file <path>", help: "the key's passphrase, from a file" },
    { flag: "--ask-passphrase", help: "the same, from a prompt" },
  ],
  examples: [
    "su3 create ~/.i2pd/netDb --key key.pem --signer me@mail.i2p -o i2pseeds.su3",
    "su3 create hosts.txt.gz --content-type addressbook --key key.pem --signer me@mail.i2p -o hosts.su3",
  ],
  load: async () => (await import("./commands/su3.ts")).create,
}, {
  usage: "news <file>",
  summary: "verify and print a news file, or print an unsigned one",
  flags: [CERTS_FLAG, {
    flag: "--save-revocations",
    help: "save its revocations in the certificates folder",
  }, AT_FLAG],
  examples: ["su3 news news.su3 --certs certificates"],
  load: async () => (await import("./commands/news.ts")).news,
}];

export const TOOL_COMMANDS: readonly CommandSpec[] = [{
  usage: "inspect <input...>",
  summary: "explain and verify an address, a signed line or a file",
  flags: [
    {
      flag: "--as <kind>",
      help: "what the input is, if it is not to be recognised",
      choices: ("destination b32 b33 keyfile feedline leaseset leaseset2 metaleaseset " +
        "encryptedleaseset routerinfo su3 sud").split(" "),
    },
    AT_FLAG,
    { flag: "--b33 <b33>", help: "the b33 that opens an encrypted LeaseSet" },
    ...CREDENTIAL_FLAGS,
    CERTS_FLAG,
    PUBLIC_KEY,
  ],
  examples: [
    "inspect DESTINATION",
    "inspect router.info",
    "inspect leaseset.bin --b33 B33 --ask-secret",
  ],
  load: async () => (await import("./commands/inspect.ts")).inspect,
}, {
  usage: "b33 <address>",
  summary: "print the b33 of a destination, key file or name",
  flags: [
    { flag: "--needs-secret", help: "mark it as needing a secret" },
    { flag: "--needs-key", help: "mark it as needing a client key" },
  ],
  examples: ["b33 site-keys.dat --needs-key"],
  load: async () => (await import("./commands/keys.ts")).b33,
}, {
  usage: "blind <address>",
  summary: "print a day's blinded key, store hash and routing key",
  flags: [{ flag: "--date <YYYY-MM-DD>", help: "the day in UTC (default today)" }, ...SECRET_FLAGS],
  examples: ["blind B33 --date 2025-06-01"],
  load: async () => (await import("./commands/keys.ts")).blind,
}, {
  usage: "keygen <path>",
  summary: "make a new destination's key file, or a client key",
  flags: [{
    flag: "--type <name>",
    help: "the signature type (default ed25519)",
    choices: ["ed25519", "red25519", "7", "11"],
  }, {
    flag: "--client <kind>",
    help: "make a key for a client of an encrypted site",
    choices: ["dh", "psk"],
  }],
  examples: ["keygen site-keys.dat", "keygen club.key --client dh"],
  load: async () => (await import("./commands/keys.ts")).keygen,
}, {
  usage: "register <name>",
  summary: "print the signed line that a registry asks for",
  flags: [
    { flag: "--key <path>", help: "the site's key file", required: true },
    {
      flag: "--action <name>",
      help: "what the line says (default add)",
      choices: "add changename changedest addname adddest addsubdomain update remove removeall"
        .split(" "),
    },
    { flag: "--old-name <name>", help: "for changename and addname; for addsubdomain, the parent" },
    {
      flag: "--old-key <path>",
      help: "for changedest and adddest; for addsubdomain, the parent's",
    },
    { flag: "--date <time>", help: "the line's date (default now)" },
    { flag: "--expires <time>", help: "when the line lapses" },
    { flag: "--field <key=value>", help: "a further key, such as description", repeats: true },
  ],
  examples: [
    "register example.i2p --key site-keys.dat",
    "register example.i2p --action changedest --key new.dat --old-key old.dat",
  ],
  load: async () => (await import("./commands/keys.ts")).register,
}, {
  usage: "su3",
  summary: "verify, unpack and make signed update files",
  examples: [],
  commands: SU3_COMMANDS,
}, {
  usage: "completion <shell>",
  summary: "print the completion script for bash, zsh or fish",
  examples: [
    "completion bash >> ~/.bashrc",
    "completion fish | source",
  ],
  load: async () => (await import("./completion.ts")).completion,
}];
