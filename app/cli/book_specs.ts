/** The commands that work on the book. */
import { USUAL_FEEDS } from "../../lib/address/feed_url.ts";
import { BOOKS } from "../../lib/books.ts";
import type { Flag } from "./outline.ts";
import {
  AT_FLAG,
  bookFlag,
  CERTS_FLAG,
  type CommandSpec,
  CREDENTIAL_FLAGS,
  DOOR_FLAGS,
  LOGIN_FLAGS,
  PROXY_FLAG,
  ROUTER_FLAGS,
} from "./spec.ts";

const WHICH_BOOK = bookFlag("the book to change, if the name is in several");
const LIMIT: Flag = { flag: "--limit <count>", help: "print at most this many rows" };

const FILTER_FLAGS: readonly Flag[] = [
  {
    flag: "--sort <order>",
    help: "by name, or the latest added or seen up first",
    choices: ["name", "added", "seen"],
  },
  { flag: "--source <text>", help: "only those whose source holds the text" },
  {
    flag: "--state <state>",
    help: "only those that the last probe found so",
    choices: ["up", "down", "unknown"],
  },
];

export const NAME_COMMANDS: readonly CommandSpec[] = [{
  usage: "lookup [query...]",
  summary: "find a name, URL, b32, b33, destination, hash or signing key",
  details: '"-" reads a query from each line of standard input.',
  flags: [
    { flag: "--router", help: "ask the router for what the book lacks, and store its answer" },
    { flag: "--incomplete", help: "look up every hash and key that lacks its destination" },
    ...ROUTER_FLAGS,
    {
      flag: "--timeout <time>",
      help: "how long the router may take for each address (default 90s)",
    },
    ...CREDENTIAL_FLAGS,
    ...LOGIN_FLAGS,
  ],
  examples: ["lookup example.i2p", "lookup --router B33", "lookup --router --incomplete"],
  load: async () => (await import("./commands/lookup.ts")).lookup,
}, {
  usage: "add <name> [address]",
  summary: "add a name, a jump link, or an address with no name",
  details: "An address is a destination, b32, b33 or hash, or the path of a key file or LeaseSet.",
  flags: [
    bookFlag("the book to add to (default local, and private for an encrypted site)"),
    { flag: "--note <text>", help: "a note, which only you see" },
    { flag: "--replace", help: "replace what the name points to" },
    { flag: "--append", help: "add a further target to the name" },
    { flag: "--b33 <b33>", help: "the b33 of this destination or encrypted LeaseSet" },
    ...CREDENTIAL_FLAGS,
    AT_FLAG,
  ],
  examples: [
    "add example.i2p DESTINATION",
    "add 'http://example.i2p/?i2paddresshelper=DESTINATION'",
    "add club.i2p B33 --ask-client-key --auth dh",
    "add mine.i2p site-keys.dat",
  ],
  load: async () => (await import("./commands/edit.ts")).add,
}, {
  usage: "remove <name>",
  repeats: true,
  summary: "remove names, or addresses that have none",
  details: "It is one step: if one of them is not in the book, none is removed.",
  flags: [WHICH_BOOK],
  examples: ["remove example.i2p", "remove old.i2p older.i2p"],
  load: async () => (await import("./commands/edit.ts")).remove,
}, {
  usage: "move <name...>",
  summary: "move names to another book, with their notes and dates",
  flags: [
    { ...bookFlag("the book to move to"), required: true },
    { flag: "--from <name>", help: "the book to take from, if it is in several", choices: BOOKS },
    { flag: "--replace", help: "move even if that book has the name for another site" },
  ],
  examples: ["move example.i2p --book private"],
  load: async () => (await import("./commands/edit.ts")).move,
}, {
  usage: "rename <old> <new>",
  summary: "give an entry another name",
  flags: [WHICH_BOOK, { flag: "--replace", help: "take the new name even if it is in use" }],
  examples: ["rename example.i2p sample.i2p"],
  load: async () => (await import("./commands/edit.ts")).rename,
}, {
  usage: "note <name> <text...>",
  summary: "set a name's note; empty text removes it",
  flags: [WHICH_BOOK],
  examples: ['note example.i2p "slow at night"'],
  load: async () => (await import("./commands/edit.ts")).note,
}, {
  usage: "list",
  summary: "list the names",
  flags: [
    bookFlag("one book alone"),
    {
      flag: "--nameless",
      help: "list the addresses that have no name",
    },
    LIMIT,
    ...FILTER_FLAGS,
  ],
  examples: ["list --book local", "list --state up --sort added --limit 20"],
  load: async () => (await import("./commands/browse.ts")).list,
}, {
  usage: "search <text...>",
  summary: "find names by words of their name or note, or by a b32's start",
  details: "Each word must match, in any order. Of a b32, give at least five characters.",
  flags: [bookFlag("one book alone"), LIMIT, ...FILTER_FLAGS],
  examples: ["search forum", "search linux wiki --state up"],
  load: async () => (await import("./commands/browse.ts")).search,
}, {
  usage: "probe [name...]",
  summary: "ask the router which sites are up",
  details: "It asks for each site's LeaseSet, and never connects to a site. It needs I2CP.\n" +
    "Ctrl-C keeps what has been learnt.",
  flags: [
    { flag: "--all", help: "every name but the private ones and encrypted sites" },
    { flag: "--i2cp <host:port>", help: "the router's I2CP (default 127.0.0.1:7654)" },
    { flag: "--sam <host:port>", help: "i2pd's SAM, for encrypted sites (default 127.0.0.1:7656)" },
    { flag: "--timeout <time>", help: "how long the router may take for each site (default 90s)" },
    ...LOGIN_FLAGS,
  ],
  examples: ["probe example.i2p", "probe --all"],
  load: async () => (await import("./commands/probe.ts")).probe,
}, {
  usage: "jump <name-or-url>",
  summary: "print the link that teaches a router's proxy the name",
  flags: [{ flag: "--qr", help: "print it as a QR code too" }],
  examples: ["jump example.i2p", "jump 'http://example.i2p/wiki?page=2' --qr"],
  load: async () => (await import("./commands/jump.ts")).jump,
}, {
  usage: "authorize <name-or-b33>",
  summary: "give a Java router a site's secret and client key",
  details: "They take the place of any that the router has, and it keeps them for a year.\n" +
    "They are the book's, unless you give others.",
  flags: [
    { flag: "--i2cp <host:port>", help: "the router's I2CP (default 127.0.0.1:7654)" },
    { flag: "--timeout <time>", help: "how long the router may take (default 90s)" },
    ...CREDENTIAL_FLAGS,
    ...LOGIN_FLAGS,
  ],
  examples: ["authorize club.i2p"],
  load: async () => (await import("./commands/authorize.ts")).authorize,
}];

export const LIST_COMMANDS: readonly CommandSpec[] = [{
  usage: "import [path]",
  summary: "import a list, or a router's data folder",
  details: 'The format is detected. "-" is standard input. Bad lines are skipped and reported.',
  flags: [
    bookFlag("the book to import into (default router)"),
    { flag: "--dry-run", help: "show what would change, and change nothing" },
    { flag: "--strict", help: "import nothing if a line is bad or in conflict" },
    { flag: "--source <text>", help: "what to record as the source (default the file's name)" },
    { flag: "--clearnet", help: "also take over subscriptions to feeds outside I2P" },
    { ...CERTS_FLAG, help: "for a signed list: the folder that holds addressbook/SIGNER.crt" },
    AT_FLAG,
  ],
  examples: [
    "import hosts.txt",
    "import ~/.i2p --dry-run",
    "import hosts.su3 --certs certificates",
  ],
  load: async () => (await import("./commands/transfer.ts")).importCommand,
}, {
  usage: "export",
  summary: "write the book out, without private names unless asked",
  flags: [
    {
      flag: "--format <name>",
      help: "the format (default hosts)",
      choices: ["hosts", "csv", "json", "i2pd"],
    },
    { flag: "-o, --output <path>", help: "the file, or i2pd's addressbook folder" },
    bookFlag("one book alone"),
    { flag: "--all", help: "private names too, and all else that the format can hold" },
    { flag: "--secrets", help: "with --format json --all: secrets and client keys too" },
    { flag: "--prune", help: "with --format i2pd: drop the folder's names that are not exported" },
  ],
  examples: [
    "export --output hosts.txt",
    "export --format i2pd --output ~/.i2pd/addressbook",
    "export --format json --all --secrets --output everything.json",
  ],
  load: async () => (await import("./commands/transfer.ts")).exportCommand,
}, {
  usage: "subscribe <url>",
  summary: "subscribe to a feed of names",
  details:
    "Nothing is subscribed by default. A feed can name any site as it likes, so choose with care.\n" +
    "The usual feeds:" +
    Object.entries(USUAL_FEEDS).map(([url, about]) => `\n  ${url.padEnd(40)}${about}`).join(""),
  flags: [{
    flag: "--clearnet",
    help: "allow a feed outside I2P, which then sees your IP address",
  }],
  examples: ["subscribe http://reg.i2p/hosts.txt"],
  load: async () => (await import("./commands/feeds.ts")).subscribe,
}, {
  usage: "unsubscribe <url>",
  summary: "end a subscription",
  flags: [{ flag: "--remove-names", help: "also remove the names that it brought" }],
  examples: ["unsubscribe http://reg.i2p/hosts.txt --remove-names"],
  load: async () => (await import("./commands/feeds.ts")).unsubscribe,
}, {
  usage: "feeds",
  summary: "list the subscriptions, with each one's last result",
  examples: ["feeds"],
  load: async () => (await import("./commands/feeds.ts")).feeds,
}, {
  usage: "update [url...]",
  summary: "fetch the feeds through the router's proxy, and apply them",
  flags: [
    PROXY_FLAG,
    {
      flag: "--timeout <time>",
      help: "how long each feed may take (default 5m)",
    },
    ...DOOR_FLAGS,
    ...LOGIN_FLAGS,
  ],
  examples: ["update"],
  load: async () => (await import("./commands/feeds.ts")).update,
}];

export const CARE_COMMANDS: readonly CommandSpec[] = [{
  usage: "conflicts",
  summary: "list and settle the claims to names that were taken",
  flags: [
    { flag: "--accept <id>", help: "do what the claim asks" },
    { flag: "--dismiss <id>", help: "keep the book as it is, and do not ask again" },
    { flag: "--all", help: "list dismissed ones too" },
  ],
  examples: ["conflicts", "conflicts --accept 3"],
  load: async () => (await import("./commands/history.ts")).conflicts,
}, {
  usage: "history [name]",
  summary: "show the last steps, or what has changed one name",
  flags: [
    { ...LIMIT, help: "print at most this many rows (default 50)" },
    { flag: "--forget", help: "erase the history, and with it all that was removed, for good" },
  ],
  examples: ["history", "history example.i2p"],
  load: async () => (await import("./commands/history.ts")).history,
}, {
  usage: "undo",
  summary: "take back the last step, even a whole import",
  details: "It can be repeated, back to the book's first step or the last history --forget.",
  examples: ["undo"],
  load: async () => (await import("./commands/history.ts")).undo,
}, {
  usage: "revert <step>",
  summary: "take back any earlier step, as a new step",
  details: "history gives the steps' numbers. To redo a step, revert the one that took it back.",
  examples: ["revert 12"],
  load: async () => (await import("./commands/history.ts")).revert,
}, {
  usage: "check",
  summary: "check the book's file, hashes and signatures",
  examples: ["check"],
  load: async () => (await import("./commands/history.ts")).check,
}, {
  usage: "backup <path>",
  summary: "copy the book to a new file, also while it is in use",
  examples: ["backup book-copy.db"],
  load: async () => (await import("./commands/history.ts")).backup,
}, {
  usage: "restore <backup>",
  summary: "check a backup, and put it in the book's place",
  details: "The book that was there is kept beside it.",
  examples: ["restore book-copy.db"],
  load: async () => (await import("./commands/history.ts")).restore,
}, {
  usage: "serve",
  summary: "serve the page, the API, jump links and hosts.txt",
  details: "The token that allows edits is I2PBOOK_TOKEN, or else a random one that is printed.",
  flags: [
    { flag: "--port <number>", help: "the port; 0 picks a free one (default 7690)" },
    { flag: "--host <address>", help: "the address to listen on (default 127.0.0.1)" },
    { flag: "--public", help: "a jump service for others: read-only, with no token" },
    { flag: "--open", help: "open the page in the browser, signed in" },
    { flag: "--update-every <time>", help: "fetch the feeds at the start, and then this often" },
    {
      flag: "--rate-limit <count>",
      help: "requests a minute for each visitor; 0 is off (default 120 with --public)",
    },
    { flag: "--log", help: "print each request, with its query, to standard error" },
    PROXY_FLAG,
    ...ROUTER_FLAGS,
    ...LOGIN_FLAGS,
    { flag: "--proxy-port <number>", help: "also be an HTTP and SOCKS proxy, so that names open" },
    {
      flag: "--probe-every <time>",
      help: "probe the public names at the start, and then this often",
    },
  ],
  examples: ["serve --open --proxy-port 7691", "serve --public --update-every 12h"],
  load: async () => (await import("./commands/serve.ts")).serve,
}];
