/** The files that have a command run at login. Each format quotes a word in its own way. */
import { RUN_ENVIRONMENT } from "./own_command.ts";

const DESCRIPTION = "i2pbook, the I2P address book";
const ENVIRONMENT = Object.entries(RUN_ENVIRONMENT);
const ASSIGNMENTS = ENVIRONMENT.map(([name, value]) => `${name}=${value}`);

export function systemdUnit(command: readonly string[]): string {
  const words = command.map((word, at) => {
    const escaped = word.replace(/["\\]/g, "\\$&").replaceAll("%", "%%");
    // systemd expands `$` in the arguments, but not in the program's path.
    return `"${at === 0 ? escaped : escaped.replaceAll("$", "$$$$")}"`;
  });
  return `[Unit]
Description=${DESCRIPTION}

[Service]
ExecStart=${words.join(" ")}
Environment=${ASSIGNMENTS.join(" ")}
Restart=on-failure
RestartSec=15
# Bad settings, which another try would not mend.
RestartPreventExitStatus=2

[Install]
WantedBy=default.target
`;
}

export function desktopEntry(command: readonly string[]): string {
  const words = command.map((word) => `"${word.replace(/["`$\\]/g, "\\$&")}"`);
  // A desktop entry is unescaped twice, as a value and then as words, so backslashes are doubled
  // again.
  const line = words.join(" ").replaceAll("\\", "\\\\").replaceAll("%", "%%");
  return `[Desktop Entry]
Type=Application
Name=${DESCRIPTION}
Exec=env ${ASSIGNMENTS.join(" ")} ${line}
Terminal=false
NoDisplay=true
`;
}

export function launchdAgent(command: readonly string[], label: string): string {
  const text = (value: string): string =>
    `<string>${value.replace(/[&<>]/g, (mark) => `&#${mark.charCodeAt(0)};`)}</string>`;
  return `<?xml version="1.0" encoding="UTF-8"?>
<plist version="1.0">
<dict>
  <key>Label</key>${text(label)}
  <key>ProgramArguments</key>
  <array>
    ${command.map(text).join("\n    ")}
  </array>
  <key>EnvironmentVariables</key>
  <dict>
    ${ENVIRONMENT.map(([name, value]) => `<key>${name}</key>${text(value)}`).join("\n    ")}
  </dict>
  <key>RunAtLoad</key><true/>
  <key>KeepAlive</key><dict><key>SuccessfulExit</key><false/></dict>
  <key>ThrottleInterval</key><integer>15</integer>
</dict>
</plist>
`;
}
