import { badInput, quote } from "../../../lib/errors.ts";
import {
  type Command,
  command,
  type Flag,
  type Flags,
  GLOBAL_FLAGS,
  longName,
} from "../command.ts";

/** A command such as `/su3/verify`, with the subcommands and flags that may be typed after it. */
interface Place {
  readonly path: string;
  readonly commands: readonly Command[];
  readonly flags: readonly (Flag & { readonly name: string })[];
}

const nameOf = (spec: Command): string => spec.usage.split(" ")[0];

function placesUnder(
  path: string,
  commands: readonly Command[],
  own: Flags = {},
): Place[] {
  const flags = Object.entries({ ...own, ...GLOBAL_FLAGS, help: { help: "show help" } })
    .map(([key, flag]) => ({ ...flag, name: longName(key) }));
  return [
    { path, commands, flags },
    ...commands.flatMap((spec) =>
      placesUnder(`${path}/${nameOf(spec)}`, spec.commands ?? [], spec.flags)
    ),
  ];
}

function pathsOf(places: readonly Place[]): string[] {
  return places.slice(1).map((place) => place.path);
}

/** Shell code for bash and zsh. It sets `offer` to the completions, or to "" to complete a file. */
function posixBody(places: readonly Place[]): string {
  const cases = places.flatMap(({ path, commands, flags }) => [
    ...flags.filter(({ takes }) => takes)
      .map((flag) => `"${path} ${flag.name} "*) offer="${flag.choices?.join(" ") ?? ""}" ;;`),
    `"${path} "*" -"*) offer="${flags.map(({ name }) => name).join(" ")}" ;;`,
    ...commands.length > 0 ? [`"${path} "*) offer="${commands.map(nameOf).join(" ")}" ;;`] : [],
  ]);
  return `  for word in "\${typed[@]}"; do
    case "$place/$word" in ${pathsOf(places).join("|")}) place="$place/$word" ;; esac
    previous=$word
  done
  case "$place $previous $current" in
    ${cases.join("\n    ")}
  esac`;
}

function fish(places: readonly Place[]): string {
  const lines = places.flatMap(({ path, commands, flags }) => {
    const start = `complete -c i2pbook -n '__i2pbook_at "${path}"'`;
    const described = (text: string): string => `-d '${text.replaceAll("'", "\\'")}'`;
    return [
      ...commands.map((spec) => `${start} -f -a ${nameOf(spec)} ${described(spec.summary)}`),
      ...flags.map((flag) => {
        const value = flag.choices ? ` -x -a '${flag.choices.join(" ")}'` : flag.takes ? " -r" : "";
        return `${start} -l ${flag.name.slice(2)}${value} ${described(flag.help)}`;
      }),
    ];
  });
  return `function __i2pbook_at
  set -l place ""
  for word in (commandline -opc)
    contains -- "$place/$word" ${pathsOf(places).join(" ")}; and set place "$place/$word"
  end
  test "$place" = "$argv[1]"
end
${lines.join("\n")}
`;
}

const SCRIPTS: Record<string, (places: readonly Place[]) => string> = {
  bash: (places) =>
    `_i2pbook() {
  local typed=("\${COMP_WORDS[@]:1:COMP_CWORD-1}") current=\${COMP_WORDS[COMP_CWORD]}
  local word place="" previous="" offer=""
${posixBody(places)}
  COMPREPLY=($(compgen -W "$offer" -- "$current"))
}
complete -o default -F _i2pbook i2pbook
`,
  zsh: (places) =>
    `#compdef i2pbook
_i2pbook() {
  local typed=("\${(@)words[2,CURRENT-1]}") current=\${words[CURRENT]}
  local word place="" previous="" offer=""
${posixBody(places)}
  if [[ -n $offer ]]; then compadd -- \${=offer}; else _files; fi
}
if [[ $funcstack[1] == _i2pbook ]]; then _i2pbook "$@"; else compdef _i2pbook i2pbook; fi
`,
  fish,
};

const completion = command({
  usage: "completion <shell>",
  summary: "print the completion script for bash, zsh or fish",
  examples: [
    "completion bash > i2pbook.bash",
    "completion fish | source",
  ],
  run({ out, commands }, [shell]) {
    if (!Object.hasOwn(SCRIPTS, shell)) {
      throw badInput("bad_usage", `${quote(shell)} is not bash, zsh or fish`);
    }
    const script = SCRIPTS[shell](placesUnder("", commands));
    out.result({ shell, script }, () => out.raw(script));
  },
});

export default [completion];
