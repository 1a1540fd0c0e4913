/** `config`. */
import { IN_MEMORY } from "../../../db/mod.ts";
import { badInput, refused } from "../../../lib/errors.ts";
import { findServers } from "../../system/running.ts";
import { command } from "../command.ts";
import type { Output } from "../print/output.ts";
import {
  environmentTexts,
  intervalWarnings,
  SETTING_KEYS,
  settingOf,
  SettingsFile,
  type SettingTexts,
  variableOf,
} from "../settings.ts";

function printSettings(out: Output, texts: SettingTexts): void {
  const shown = [...texts].map(([key, values]) => [
    key,
    settingOf(key).flag.repeats ? values : values[0],
  ]);
  out.result(Object.fromEntries(shown), () => {
    for (const [key, values] of texts) for (const value of values) out.line(`${key} = ${value}`);
  });
}

const config = command({
  usage: "config [key] [value...]",
  summary: "show or save settings",
  details: "A setting stands for the flag of its name, wherever that is not given. So does " +
    "a variable such as I2PBOOK_PROXY_PORT, which comes first. The keys are " +
    `${SETTING_KEYS.join(", ")}.`,
  flags: { unset: { help: "forget the key's setting" } },
  examples: ["config", "config update-every 12h", "config sam --unset"],
  async run({ out, bookPath }, [key, ...values], { unset }) {
    const file = new SettingsFile(bookPath);
    if (unset && (key === undefined || values.length > 0)) {
      throw badInput("bad_usage", "--unset takes a key, and no value");
    }
    const ofEnvironment = environmentTexts();
    const inForce = (): SettingTexts => new Map([...file.texts(), ...ofEnvironment]);
    if (key === undefined) {
      printSettings(out, inForce());
      out.hint(file.exists ? `The saved ones are in ${file.path}` : "No setting is saved.");
      for (const one of ofEnvironment.keys()) out.hint(`${one} comes from ${variableOf(one)}.`);
      return;
    }
    if (!unset && values.length === 0) {
      settingOf(key);
      const saved = inForce().get(key);
      if (!saved) throw refused("not_found", `${key} is not set`);
      return out.json ? printSettings(out, new Map([[key, saved]])) : out.line(saved.join(" "));
    }
    if (bookPath === IN_MEMORY) throw badInput("bad_usage", "a book in memory has no settings");
    // `--unset` takes an unknown key too if the file has it, so that a typo there can be removed.
    if (unset && !file.mentions(key)) settingOf(key);
    else file.save(new Map([[key, values]]));
    printSettings(out, file.texts());
    if (ofEnvironment.has(key)) out.warn(`${variableOf(key)} is set, and comes before this`);
    for (const warning of intervalWarnings(file.values())) out.warn(warning);
    if ((await findServers(bookPath)).servers.length > 0) {
      out.hint("The server reads its settings when it starts: `i2pbook restart`.");
    }
  },
});

export default [config];
