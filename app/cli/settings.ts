/** The saved settings: values for `serve`'s and the router's flags, in a file beside the book. */
import { dirname, resolve } from "node:path";
import { IN_MEMORY } from "../../db/mod.ts";
import { decodeText } from "../../lib/encoding/text.ts";
import { attempt, badInput, I2pError, quote } from "../../lib/errors.ts";
import { readSettingLines, settingLine, withSetting } from "../../lib/formats/settings.ts";
import { fileInfo, readSmallFile } from "../files/input.ts";
import { pathBeside, writePrivately } from "../system/beside_book.ts";
import { type Flag, longName, type Values } from "./command.ts";
import { LOOKUP_FLAGS, SERVE_FLAGS } from "./flags.ts";

const SAVED_FLAGS = { ...SERVE_FLAGS, timeout: LOOKUP_FLAGS.timeout } as const;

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

/** What the flag would give for these texts. */
function valueOf(key: string, texts: readonly string[]): unknown {
  const { takes, parse, repeats } = settingOf(key).flag;
  if (texts.includes("")) throw badInput("bad_usage", "it has no value");
  if (repeats) return texts;
  if (texts.length > 1) throw badInput("bad_usage", "it has more than one value");
  const [text] = texts;
  if (takes) return parse ? parse(text, key) : text;
  if (/^(true|yes|on|false|no|off)$/i.test(text)) return /^(true|yes|on)$/i.test(text);
  throw badInput("bad_usage", `${key} is true or false, not ${quote(text)}`);
}

export class SettingsFile {
  readonly path: string;
  readonly #text: string | null;

  constructor(bookPath: string) {
    this.path = pathBeside(bookPath, "conf");
    const exists = bookPath !== IN_MEMORY && fileInfo(this.path) !== null;
    this.#text = exists ? decodeText(readSmallFile(this.path)) : null;
    if (exists && (this.#text === null || this.#text.includes("\ufffd"))) {
      throw badInput("bad_settings", `the settings in ${this.path} are not text in UTF-8`);
    }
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
    return file ? { ...values, routerPasswordFile: resolve(dirname(this.path), file) } : values;
  }

  /** A key with no values is unset. Nothing is written if the file would then have a fault. */
  save(changes: SettingTexts): void {
    let text = this.#text ?? HEADING;
    for (const [key, values] of changes) {
      if (values.length > 0) valueOf(key, values);
      const lines = values.map((value) => {
        const line = settingLine(key, key.endsWith("-file") ? resolve(value) : value);
        if (line === null) throw badInput("bad_usage", `${quote(value)} is not one plain line`);
        return line;
      });
      text = withSetting(text, key, lines);
    }
    this.#checked(text);
    writePrivately(this.path, text);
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

/** The flags, with the settings for those that neither they nor the environment give. */
export function withSettings<Given extends Settings>(
  bookPath: string,
  flags: Given,
  { usesBothDoors = false } = {},
): Given & Settings {
  const saved = { ...new SettingsFile(bookPath).values() };
  if (Deno.env.get("I2PBOOK_ROUTER_USER")) delete saved.routerUser;
  if (Deno.env.get("I2PBOOK_ROUTER_PASSWORD")) delete saved.routerPasswordFile;
  if (flags.public ?? saved.public) delete saved.proxyPort;
  // Of SAM and I2CP only one is asked, and a saved one must not win over a given one.
  if (!usesBothDoors && (flags.sam || flags.i2cp)) {
    delete saved.sam;
    delete saved.i2cp;
  }
  return { ...saved, ...flags };
}
