/**
 * An INI file as i2pd reads its tunnels.conf, with Boost's `read_ini`. Unlike in i2pd.conf, a
 * comment must have a line of its own: a value is the whole rest of its line, quotes included.
 */

export interface Ini {
  /** Each section's settings, by the section's name. */
  readonly sections: ReadonlyMap<string, ReadonlyMap<string, string>>;
  /** Why Boost refuses the whole file, if it does. No line is quoted, as one may be a key. */
  readonly fault: string | null;
}

/** Reads on after a fault, so that the caller can still show what the file was meant to say. */
export function readIni(text: string): Ini {
  const sections = new Map<string, Map<string, string>>();
  let fault = text.startsWith("\ufeff") ? "the file starts with a byte-order mark" : null;
  let settings = new Map<string, string>();
  for (const [at, whole] of text.split(/\r\n?|\n/).entries()) {
    const line = whole.trim();
    if (line === "" || /^[#;]/.test(line)) continue;
    const name = /^\[([^\]]*)\]/.exec(line)?.[1].trim();
    const [, key, value] = /^([^[=][^=]*)=(.*)/s.exec(line)?.map((part) => part.trim()) ?? [];
    if (name !== undefined) {
      settings = sections.get(name) ?? new Map();
      if (settings.size > 0) fault ??= `line ${at + 1} repeats a section's name`;
      sections.set(name, settings);
    } else if (key === undefined) fault ??= `line ${at + 1} is no section, setting or comment`;
    else if (settings.has(key)) fault ??= `line ${at + 1} repeats a setting`;
    else settings.set(key, value);
  }
  // Boost drops a section that has no settings.
  return { sections: new Map([...sections].filter(([, { size }]) => size > 0)), fault };
}
