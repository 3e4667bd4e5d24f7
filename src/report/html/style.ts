/** Left to screen readers. */
const UNSEEN = 'position: absolute; width: 1px; height: 1px; overflow: hidden; clip-path: inset(50%);';

// A tone's class sets --ink and --wash, which whatever is inside it draws with. Sizes follow the width of the screen.
const RULES = `
:root {
  color-scheme: light dark;
  --page: #f4f5f7; --card: #fff; --line: #dcdfe5; --text: #1b2029; --muted: #565f6e; --link: #1b56b8;
  --bad: #b0202b; --bad-wash: #fdebec; --warn: #7d4e00; --warn-wash: #fdf1d6;
  --info: #1b56b8; --info-wash: #e7effd; --good: #176b3c; --good-wash: #e5f5ea; --quiet-wash: #eceef2;
  font: clamp(14px, 0.8vw, 32px) / 1.45 system-ui, "Segoe UI", "Liberation Sans", sans-serif;
}
@media screen and (prefers-color-scheme: dark) {
  :root {
    --page: #0f1217; --card: #181c23; --line: #2d333e; --text: #e3e7ee; --muted: #9da7b6; --link: #8ab6ff;
    --bad: #ff979c; --bad-wash: #3b1d22; --warn: #f0c062; --warn-wash: #352a14;
    --info: #8ab6ff; --info-wash: #192943; --good: #6fcf97; --good-wash: #152e21; --quiet-wash: #232832;
  }
}
.bad { --ink: var(--bad); --wash: var(--bad-wash); }
.warn { --ink: var(--warn); --wash: var(--warn-wash); }
.info { --ink: var(--info); --wash: var(--info-wash); }
.good { --ink: var(--good); --wash: var(--good-wash); }
.quiet { --ink: var(--muted); --wash: var(--quiet-wash); }

* { box-sizing: border-box; }
body { margin: 0; padding: clamp(0.8rem, 2vw, 2rem); background: var(--page); color: var(--text); overflow-wrap: anywhere; }
h1, h2, p, ul, dl, dd { margin: 0; padding: 0; }
ul { list-style: none; }
i { font-style: normal; font-weight: 700; }
a { color: var(--link); text-underline-offset: 0.15em; }
small { color: var(--muted); font-size: 0.88rem; font-weight: 400; }
code { font: 0.88rem / 1.55 ui-monospace, Menlo, Consolas, "Liberation Mono", monospace; }
h2 { margin: 1.3rem 0 0.5rem; color: var(--muted); font-size: 0.85rem; letter-spacing: 0.06em; text-transform: uppercase; }
:focus-visible { outline: 2px solid var(--link); outline-offset: -2px; }
.card { border: 1px solid var(--line); border-radius: 0.5rem; background: var(--card); overflow: clip; }
section > .card + .card { margin-top: 0.6rem; }
.note { margin-top: 0.5rem; color: var(--muted); }
.badge { display: inline-flex; gap: 0.4em; padding: 0.05rem 0.5rem; border-radius: 0.3rem; background: var(--wash); color: var(--ink); font-size: 0.9rem; font-weight: 600; white-space: nowrap; }

header { display: flex; flex-wrap: wrap; align-items: center; gap: 0.7rem 1.1rem; margin-bottom: 1.1rem; }
header > i { display: grid; place-items: center; width: 4.2rem; height: 4.2rem; border: 0.16rem solid; border-radius: 50%; background: var(--wash); color: var(--ink); font-size: 2.2rem; line-height: 1; }
.verdict { flex: 1 1 15rem; }
h1 { color: var(--ink); font-size: 2.1rem; line-height: 1.15; }
h1 small { display: block; }
.verdict p { font-size: 1.1rem; }
dl { display: flex; flex-wrap: wrap; gap: 0.3rem 1.6rem; font-variant-numeric: tabular-nums; }
dt { color: var(--muted); font-size: 0.88rem; }
.banner { display: flex; flex-wrap: wrap; align-items: baseline; gap: 0 0.4rem; margin-bottom: 0.5rem; padding: 0.45rem 0.8rem; border-left: 0.25rem solid var(--ink); border-radius: 0.3rem; background: var(--wash); }
.banner .badge { padding-left: 0; }

.tiles { display: grid; grid-template-columns: repeat(auto-fit, minmax(10.5rem, 1fr)); gap: 0.6rem; margin-top: 0.8rem; }
.tiles li { display: flex; flex-wrap: wrap; align-content: start; align-items: baseline; justify-content: space-between; gap: 0.2rem 0.5rem; padding: 0.6rem 0.8rem; }
.tiles li:is(.bad, .warn, .info) { border-color: var(--ink); }
.tiles a { color: inherit; text-decoration-color: var(--muted); }
.tiles small { width: 100%; }
.many { display: flex; flex-wrap: wrap; gap: 0.35rem; }
.many li { position: relative; align-content: center; padding: 0.25rem 0.3rem 0.25rem 0.6rem; }
.many li:has(.good) strong { font-weight: 400; }
.many .good { padding-left: 0; background: none; }
.many .good span { ${UNSEEN} }

@media (min-width: 1100px) {
  .columns:has(#attention):has(#sources) { display: grid; grid-template-columns: minmax(0, 1fr) minmax(0, 1fr); gap: 1.4rem; }
  .columns:has(#attention):has(thead th:nth-child(12)):has(#sources) { grid-template-columns: minmax(0, 2fr) minmax(0, 3fr); }
}
.item { display: flex; align-items: baseline; gap: 0.2rem 0.7rem; padding: 0.5rem 0.8rem; }
.item > .badge { flex: none; min-width: 6.4rem; }
.item > :last-child { flex: 1; }
.item small { display: block; }
li + .item, .diff + .diff, * + .more, .more > ul { border-top: 1px solid var(--line); }
summary { cursor: pointer; }
summary:hover { background: var(--page); }
.more > summary { padding: 0.5rem 0.8rem; color: var(--muted); }
.more > .card { border-width: 1px 0 0; border-radius: 0; }
.diff > summary { position: relative; padding-right: 2rem; }
.diff > summary::-webkit-details-marker { display: none; }
.diff > summary::after { content: ""; position: absolute; top: 0.95rem; right: 0.9rem; width: 0.45rem; height: 0.45rem; border: solid var(--muted); border-width: 0 2px 2px 0; rotate: -45deg; }
.diff[open] > summary::after { rotate: 45deg; }
.diff > div { padding: 0 0.8rem 0.7rem; scroll-margin-top: 7rem; }
.diff p { margin-top: 0.4rem; color: var(--muted); font-size: 0.92rem; }
.diff:has(:target), .card:target { outline: 2px solid var(--link); outline-offset: -2px; border-radius: 0.5rem; }
.flag { padding: 0 0.4rem; border: 1px solid; border-radius: 0.3rem; color: var(--ink); font-size: 0.88rem; white-space: nowrap; }
.lines { border-radius: 0.3rem; background: var(--page); overflow: clip; }
.lines code { display: block; padding: 0.1rem 0.6rem 0.1rem calc(0.6rem + 2ch); background: var(--wash); text-indent: -2ch; white-space: pre-wrap; }
.lines .remark { background: none; color: var(--muted); }

.scroll { position: relative; overflow-x: auto; }
table { width: 100%; border-spacing: 0; }
th, td { padding: 0.15rem 0.4rem; text-align: left; }
thead th { min-width: 5rem; padding: 0.45rem 0.4rem 0.45rem 0.9rem; color: var(--muted); font-size: 0.9rem; vertical-align: bottom; }
tbody :is(th, td) { height: 2.1rem; border-top: 1px solid var(--line); }
tbody th { font-weight: 600; }
tbody tr:hover > * { background: var(--page); }
tr > :first-child { position: sticky; left: 0; z-index: 1; width: 36%; min-width: 11rem; padding-left: 0.8rem; background: var(--card); }
th div { display: flex; align-items: baseline; gap: 0.5rem; }
th small { flex: 1; contain: inline-size; overflow: hidden; text-overflow: ellipsis; white-space: nowrap; }
td > * { display: inline-flex; align-items: center; gap: 0.4em; min-height: 24px; margin: 1px; padding: 0 0.45rem; border-radius: 0.3rem; color: var(--ink); font-size: 0.9rem; white-space: nowrap; }
td > a { background: var(--wash); text-decoration: none; }
td > a b { font-weight: 600; text-decoration: underline; text-underline-offset: 0.15em; }
td > span b { color: var(--muted); font-weight: 400; }
.legend { display: none; flex-wrap: wrap; gap: 0.3rem; padding: 0.5rem 0.8rem; border-bottom: 1px solid var(--line); }
.legend small { margin-left: auto; }
${signsOnly('.signs')}

@media (max-width: 700px) {
  ${signsOnly('.grid')}
  .item { flex-direction: column; }
  .item > .badge { min-width: 0; }
  .tiles { grid-template-columns: 1fr 1fr; }
  th small { display: none; }
}
@media (forced-colors: active) { .badge, td > a { border: 1px solid; } }
`;

/** A cell's word is kept for screen readers, and the legend gives it to everyone else. */
function signsOnly(grid: string): string {
  return `
${grid} .legend { display: flex; }
${grid} td, ${grid} thead th + th { min-width: 0; padding-inline: 0; text-align: center; }
${grid} thead span { max-height: 9rem; writing-mode: vertical-rl; rotate: 180deg; text-align: left; }
${grid} td > * { justify-content: center; width: 1.75rem; min-width: 24px; padding: 0; font-size: 1.1rem; line-height: 1; }
${grid} td > a { border: 1px solid; }
${grid} td b { ${UNSEEN} }`;
}

export const STYLE: string = RULES.replace(/\s*\n\s*/g, '');
