import { BASE_STYLE } from "../../style.ts";

export const STYLE = `${BASE_STYLE}
h2 { font-size: 1.15rem; margin: 1.75rem 0 .6rem; }
h1 + p { margin-bottom: 1rem; }
time, .command { white-space: nowrap; }
pre { white-space: pre-wrap; background: var(--tint); padding: .75rem; border-radius: .5rem; }
.skip:not(:focus) { position: absolute; left: -100vw; }
.cut { display: block; overflow: hidden; text-overflow: ellipsis; white-space: nowrap; color: var(--soft); }
.whole { word-break: break-all; user-select: all; }

header nav { display: flex; flex-wrap: wrap; gap: .15rem; margin-left: auto; }
header nav a, button.plain, .tabs a {
  display: block; padding: .4rem .65rem; border: 0; border-radius: .5rem; background: none;
  color: var(--soft); font-weight: 400; text-decoration: none;
}
header nav a:hover, button.plain:hover, .tabs a:hover { color: var(--text); background: var(--tint); }
header nav a[aria-current], .tabs a[aria-current] { background: var(--tint); color: var(--accent); font-weight: 600; }
[role=search] { display: flex; flex-basis: 100%; gap: .5rem; }
[role=search] input { font-size: 1.05rem; padding: .65rem .85rem; min-width: 0; }

input, textarea, select { display: block; width: 100%; font-weight: 400; }
progress { width: 100%; accent-color: var(--accent); }
textarea { resize: vertical; }
[name=address] { font: .86rem/1.75 ui-monospace, "DejaVu Sans Mono", monospace; word-break: break-all; }
::placeholder { color: var(--soft); }
.danger { color: var(--bad); border-color: var(--bad); }
label { display: block; font-weight: 600; }
label .soft { display: block; }
label > input, label > textarea, label > select { margin-top: .25rem; }
.check { display: flex; gap: .6rem; align-items: baseline; font-weight: 400; }
.check input { width: auto; margin: 0; accent-color: var(--accent); }
summary { cursor: pointer; font-weight: 600; }
details[open] > summary { margin-bottom: .5rem; }
.stack { display: grid; gap: 1rem; align-content: start; grid-template-columns: minmax(0, 1fr); }
.stack > h2, .stack > p { margin: 0; }
.inline { display: flex; flex-wrap: wrap; gap: .5rem; align-items: end; margin: .85rem 0; }
.inline label { flex: 1 12rem; min-width: 0; }
.inline .check { flex: none; align-self: end; padding-bottom: .5rem; }
.inline button { min-width: 7.2rem; }

.card > h2:first-child { margin-top: 0; }
.columns { display: grid; gap: 0 1rem; grid-template-columns: repeat(auto-fit, minmax(min(17rem, 100%), 1fr)); }
.side { background: var(--ground); border-radius: .5rem; padding: .85rem; margin-top: .5rem; }
.card.side { background: var(--card); }
.side .actions:not(.wraps) { flex-wrap: nowrap; }
.side dl { grid-template-columns: 4.5rem minmax(0, 1fr); margin-bottom: .75rem; }
.notice.busy { background: var(--tint); }
.badge { display: inline-block; padding: 0 .5rem; border-radius: 1rem; background: var(--ground); border: 1px solid var(--line); color: var(--soft); font-size: .78rem; line-height: 1.6; font-weight: 600; vertical-align: middle; }
.badge.local, .badge.encrypted { background: var(--tint); color: var(--accent); border-color: transparent; }
.badge.private { background: var(--warm-tint); color: var(--warm); border-color: transparent; }
.badge.up { background: var(--good); color: var(--well); border-color: transparent; }
.badge.warn, .badge.down { background: var(--bad-tint); color: var(--bad); border-color: transparent; }

.tabs { display: flex; flex-wrap: wrap; gap: .15rem; margin: .75rem 0; }
.rows, .bare { list-style: none; padding: 0; }
.rows > li { display: flex; gap: .85rem; align-items: center; padding: .6rem 1rem; }
.rows > li + li { border-top: 1px solid var(--line); }
.rows > li > div { flex: 1; min-width: 0; }
.rows p { margin: 0; }
.title { font-weight: 600; }
.title a:not(:hover) { text-decoration-color: var(--line); }
.bare li { padding: .1rem 0; }
.rows [type=checkbox] { flex: none; width: 1.5rem; height: 1.5rem; margin: 0; accent-color: var(--accent); }
.sites .button { padding: .3rem .8rem; }
.state { flex: none; text-align: right; font-size: .8rem; }
.state .soft { display: block; }
.headline { display: flex; flex-wrap: wrap; gap: 0 .75rem; align-items: baseline; }
.headline h1 { margin-bottom: 0; }
.headline form { margin-left: auto; }
.headline button { padding-block: .25rem; }
.spread { justify-content: space-between; }
.spread h2 { margin-top: 1.1rem; }
.needs { border-color: var(--warm); background: var(--warm-tint); }
.brief { column-gap: 2rem; grid-template-columns: repeat(auto-fit, minmax(min(24rem, 100%), 1fr)); }
.brief .badge.router, .brief .state .soft { display: none; }
.narrow { margin: .5rem 0 .75rem; }
.narrow > summary { color: var(--accent); }
.choice { border: 0; margin: 0; padding: 0; display: grid; gap: .4rem; }
.choice legend { padding: 0; margin-bottom: .25rem; font-weight: 600; }
button[hidden] { display: none; }
.conflicts > li { align-items: start; padding-block: .45rem; }
.conflicts > li > details { flex: 1; min-width: 0; }
.conflicts .from { font-size: .85rem; }
.side h2 { font-size: 1rem; margin: 0; }
.filters label { flex: 1 8rem; }
.letters { display: flex; flex-wrap: wrap; margin: .5rem 0; text-transform: uppercase; }
.letters > * { min-width: 2rem; padding: .25rem; border-radius: .4rem; text-align: center; color: var(--soft); }
.letters a { color: var(--accent); font-weight: 600; }
.letters a:hover { background: var(--tint); }
.ticked legend { float: left; flex: 1 10rem; padding: 0 0 .5rem; font-weight: 600; }
.ticked label { flex: 0 1 17rem; font-weight: 400; }
form:not(:has(input:checked)) .ticked { display: none; }
.ticked {
  position: sticky; bottom: 0; margin: 0 0 1rem; padding: .6rem 1rem; border-radius: .75rem;
  background: var(--card); border: 1px solid var(--edge);
}
.note { white-space: pre-line; }
.pages { display: flex; gap: 1rem; margin-bottom: 1rem; }
.pages [rel=next] { margin-left: auto; }
.identicon { flex: none; border-radius: 18%; }
.match { display: grid; gap: 1rem 1.5rem; grid-template-columns: minmax(0, 1fr) 17rem; }
.match dl, .actions.lead { margin-top: 0; }
dl { display: grid; grid-template-columns: 6.5rem minmax(0, 1fr); gap: .5rem 1rem; margin: 1rem 0 0; }
dt { color: var(--soft); }
dd, dd p, figure { margin: 0; }
figure { max-width: 17rem; color: var(--soft); text-align: center; }
.qr { display: block; width: 100%; border-radius: .5rem; }
@media (max-width: 46rem) {
  header nav { margin-left: -.4rem; }
  header nav a, button.plain, .tabs a { padding: .45rem .4rem; font-size: .88rem; }
  h1 { font-size: 1.35rem; }
  .rows > li:has(> form) { flex-direction: column; align-items: start; gap: .4rem; }
  .sites .identicon { display: none; }
  .rows.sites > li { display: grid; grid-template-columns: auto minmax(0, 1fr) auto; gap: .1rem 0; }
  .sites > li > div, .sites .state { grid-column: 2; text-align: left; }
  .sites [type=checkbox] { grid-area: 1 / 1 / 3; margin-right: .7rem; }
  .sites .button { grid-area: 1 / 3 / 3; margin-left: .5rem; }
  .sites > li:not(:has(.state)) > div { grid-row: 1 / 3; }
  .sites code { display: none; }
  .state .soft { display: inline; }
  .conflicts .from { display: none; }
  header { gap: .4rem 1rem; padding-block: .6rem; }
  .tabs { margin: .4rem 0; }
  .ticked { padding: .5rem .6rem; }
  .ticked legend, .ticked label { flex: 1 100%; order: -1; padding: 0; }
  .ticked button { min-width: 0; padding-inline: .6rem; }
  .lead .button, .lead button { padding-inline: .6rem; font-size: .9rem; }
  .match, dl { grid-template-columns: minmax(0, 1fr); }
  dl { gap: 0; }
  dd { margin-bottom: .6rem; }
  figure { justify-self: center; width: 100%; }
  .rows > li { padding: .6rem .75rem; }
}
`;
