/** The icon and the styles that the book's page shares with the proxy's own pages. */

export const ICON = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32">
<rect x="4" y="2" width="24" height="28" rx="4" fill="#5b4bd6"/>
<path d="M10 2v28" stroke="#fff" stroke-opacity=".45" stroke-width="2"/>
<path d="M16 2h8v14l-4-3-4 3z" fill="#ffcf4a"/>
</svg>`;

export const BASE_STYLE = `
:root {
  color-scheme: light dark;
  --ground: #f5f5f9; --card: #fff; --text: #1c1b26; --soft: #5b5a6e; --line: #dcdbe6;
  --edge: #86849b; --accent: #4c3cc9; --on-accent: #fff; --tint: #ecebfa;
  --well: #14602c; --good: #e2f4e6; --bad: #a3221a; --bad-tint: #fdeae7; --warm: #6e4a00; --warm-tint: #fdf0cd;
}
@media (prefers-color-scheme: dark) {
  :root {
    --ground: #14131b; --card: #1f1e29; --text: #e9e8f2; --soft: #a9a7bd; --line: #353346;
    --edge: #716f88; --accent: #b0a6ff; --on-accent: #17123d; --tint: #2c2948;
    --well: #8fe0a7; --good: #1b3524; --bad: #ffa79e; --bad-tint: #42201e; --warm: #ffd773; --warm-tint: #3d3110;
  }
}
* { box-sizing: border-box; }
body { margin: 0; background: var(--ground); color: var(--text); font: 1rem/1.5 system-ui, sans-serif; }
header, main { max-width: 66rem; margin: 0 auto; padding: 1rem; }
main { padding: 0 1rem 3rem; overflow-wrap: anywhere; }
h1 { font-size: 1.6rem; line-height: 1.25; margin: .75rem 0 1rem; }
p { margin: .5rem 0; }
a { color: var(--accent); }
code, pre { font: .86rem/1.5 ui-monospace, "DejaVu Sans Mono", monospace; }
:focus-visible { outline: 3px solid var(--accent); outline-offset: 2px; }
.soft { color: var(--soft); font-weight: 400; }
p.soft, label .soft, figcaption { font-size: .9rem; }
header { display: flex; flex-wrap: wrap; gap: .75rem 1.5rem; align-items: center; }
.brand svg { display: block; width: 26px; height: 26px; }
.brand { display: flex; gap: .5rem; align-items: center; font-size: 1.25rem; font-weight: 700; color: inherit; text-decoration: none; }
input, textarea, select, button, .button {
  font: inherit; color: inherit; background: var(--card);
  border: 1px solid var(--edge); border-radius: .5rem; padding: .45rem .7rem;
}
button, .button { display: inline-block; padding-inline: 1rem; font-weight: 600; white-space: nowrap; text-decoration: none; cursor: pointer; }
button:hover, .button:hover { background: var(--tint); }
.primary, button.primary:hover, .button.primary:hover { background: var(--accent); border-color: var(--accent); color: var(--on-accent); }
.actions { display: flex; flex-wrap: wrap; gap: .6rem; align-items: center; margin: .75rem 0; }
.card { background: var(--card); border: 1px solid var(--line); border-radius: .75rem; padding: 1rem; margin: 0 0 1rem; }
.notice { display: flex; flex-wrap: wrap; gap: .25rem 1rem; align-items: center; justify-content: space-between; background: var(--good); border-radius: .5rem; padding: .6rem 1rem; margin: .5rem 0 1rem; }
.notice > p { flex: 1 14rem; }
.notice.failed { background: var(--bad-tint); color: var(--bad); }
`;
