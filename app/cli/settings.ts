/** The settings: values for flags, in a file beside the book or in the environment. */
import { dirname, resolve } from "node:path";
import { IN_MEMORY } from "../../db/mod.ts";
import { decodeText } from "../../lib/encoding/text.ts";
import { attempt, badInput, I2pError, quote } from "../../lib/errors.ts";
import {
  parseYesOrNo,
  readSettingLines,
  settingLine,
  withSetting,
} from "../../lib/formats/settings.ts";
import { fileInfo, readSmallFile } from "../files/input.ts";
import { lockFolderOf, pathBeside, writePrivately } from "../system/beside_book.ts";
import { type Flag, longName, type Values } from "./command.ts";
import { FIREFOX, LOOKUP_FLAGS, SERVE_FLAGS } from "./flags.ts";

const SAVED_FLAGS = { ...SERVE_FLAGS, timeout: LOOKUP_FLAGS.timeout, firefox: FIREFOX } as const;

export type Settings = Values<typeof SAVED_FLAGS>;

/** Each key's values as they are written. Only a flag that repeats has several. */
export type SettingTexts = ReadonlyMap<string, readonly string[]>;

/** By key, such as `proxy-port`. */
const SETTINGS = new Map<string, { name: string; flag: Flag }>(
  Object.entries(SAVED_FLAGS).map(([name, flag]) => [longName(name).slice(2), { name, flag }]),
);

export const SETTING_KEYS: readonly string[] = [...SETTINGS.keys()];

const HEADING = "# The settings of i2pbook for the book beside this file. See `i2pbook config`.\n";

export function settingOf(key: string): { name: string; flag: Flag } {
  const setting = SETTINGS.get(key);
  if (setting) return setting;
  const advice = /password|token/.test(key)
    ? "A password is never saved: router-password-file takes the path of a file that holds it"
    : `The settings are ${SETTING_KEYS.join(", ")}`;
  throw badInput("bad_usage", `${quote(key)} is no setting. ${advice}`);
}

/** Parses a setting's texts, as the flag of that name would parse them. */
function valueOf(key: string, texts: readonly string[]): unknown {
  const { takes, parse, repeats } = settingOf(key).flag;
  if (texts.includes("")) throw badInput("bad_usage", "it has no value");
  if (repeats) return parse ? texts.map((text) => parse(text, key)) : texts;
  if (texts.length > 1) throw badInput("bad_usage", "it has more than one value");
  const [text] = texts;
  if (!takes) return parseYesOrNo(text, key);
  return parse ? parse(text, key) : text;
}

/** Such as I2PBOOK_PROXY_PORT for `proxy-port`. */
export function variableOf(key: string): string {
  return `I2PBOOK_${key.toUpperCase().replaceAll("-", "_")}`;
}

/** The setting's environment variable, or "" if it is unset or Deno does not let us read it. */
function textInEnvironment(key: string): string {
  const variable = variableOf(key);
  const mayRead = Deno.permissions.querySync({ name: "env", variable }).state === "granted";
  return mayRead && Deno.env.get(variable)?.trim() || "";
}

/** The texts of the settings whose variables are set. Commas part the values of one that repeats. */
export function environmentTexts(): SettingTexts {
  return new Map([...SETTINGS].flatMap(([key, { flag }]) => {
    const text = textInEnvironment(key);
    const texts = flag.repeats ? text.split(",").map((one) => one.trim()).filter(Boolean) : [text];
    return text === "" ? [] : [[key, texts]];
  }));
}

function environmentValues(): Settings {
  return Object.fromEntries([...environmentTexts()].map(([key, texts]) => {
    const value = attempt(() => valueOf(key, texts));
    if (!(value instanceof I2pError)) return [settingOf(key).name, value];
    throw badInput("bad_settings", `${variableOf(key)} cannot be used: ${value.message}`);
  }));
}

/** The settings in the book's file, overridden by those in the environment. Flags override both. */
export function settingsFor(bookPath: string): Settings {
  return { ...new SettingsFile(bookPath).values(), ...environmentValues() };
}

/** A schedule that repeats sooner than this is a burden to other people's machines. In ms. */
const SHORT_INTERVAL = 60 * 60 * 1000;

/** Warns of each schedule that repeats within `SHORT_INTERVAL`. The schedule runs all the same. */
export function intervalWarnings({ updateEvery, probeEvery }: Settings): string[] {
  const warning = (key: string, every: number | undefined, burdened: string): string[] =>
    every && every < SHORT_INTERVAL
      ? [`${key} is ${every / 1000} s, which hammers ${burdened}. For hours, write h, as in 12h`]
      : [];
  return [
    ...warning("update-every", updateEvery, "the feeds"),
    ...warning("probe-every", probeEvery, "the I2P network"),
  ];
}

export class SettingsFile {
  readonly path: string;
  readonly #isInMemory: boolean;
  #text: string | null;

  constructor(bookPath: string) {
    this.path = pathBeside(bookPath, "conf");
    this.#isInMemory = bookPath === IN_MEMORY;
    this.#text = this.#read();
  }

  get exists(): boolean {
    return this.#text !== null;
  }

  mentions(key: string): boolean {
    return readSettingLines(this.#text ?? "").some((line) => line.key === key);
  }

  texts(): SettingTexts {
    return this.#checked(this.#text ?? "");
  }

  values(): Settings {
    const values: Settings = Object.fromEntries(
      [...this.texts()].map(([key, texts]) => [settingOf(key).name, valueOf(key, texts)]),
    );
    const { routerPasswordFile: file } = values;
    if (!file) return values;
    const whole = file.replace(/^~(?=\/)/, (tilde) => Deno.env.get("HOME") ?? tilde);
    return { ...values, routerPasswordFile: resolve(dirname(this.path), whole) };
  }

  /** A key with no values is unset. Nothing is written if the file would then have a fault. */
  save(changes: SettingTexts): void {
    for (const [key, values] of changes) if (values.length > 0) valueOf(key, values);
    using _lock = lockFolderOf(this.path);
    let text = this.#read() ?? HEADING;
    for (const [key, values] of changes) {
      const lines = values.map((value) => {
        const line = settingLine(key, key.endsWith("-file") ? resolve(value) : value);
        if (line === null) throw badInput("bad_usage", `${quote(value)} is not one plain line`);
        return line;
      });
      text = withSetting(text, key, lines);
    }
    this.#checked(text);
    writePrivately(this.path, text);
    this.#text = text;
  }

  #read(): string | null {
    if (this.#isInMemory || !fileInfo(this.path)) return null;
    const text = decodeText(readSmallFile(this.path));
    if (text !== null && !text.includes("\ufffd")) return text;
    throw badInput("bad_settings", `the settings in ${this.path} are not text in UTF-8`);
  }

  #checked(text: string): SettingTexts {
    const texts = new Map<string, string[]>();
    for (const { line, key, value } of readSettingLines(text)) {
      const fault = (cause: string): I2pError =>
        badInput("bad_settings", `${this.path}, line ${line}: ${cause}`);
      if (key === null) throw fault("it is not of the form KEY = VALUE");
      const values = [...texts.get(key) ?? [], value];
      const read = attempt(() => valueOf(key, values));
      if (read instanceof I2pError) {
        throw fault(SETTINGS.has(key) ? `${key} cannot be used: ${read.message}` : read.message);
      }
      texts.set(key, values);
    }
    return texts;
  }
}
