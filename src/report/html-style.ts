export const HTML_STYLE = `
:root { color-scheme: light dark; --text: #1c2128; --faint: #59636e; --page: #fff; --panel: #f5f7f9; --edge: #d5dbe1;
  --good: #1a7f5a; --bad: #c4302b; --warn: #9a6700; --idle: #a9b4bf; }
@media (prefers-color-scheme: dark) { :root { --text: #e6eaee; --faint: #a2adb8; --page: #14181d; --panel: #1d232a;
  --edge: #39424c; --good: #3fb98a; --bad: #ff7b72; --warn: #e3b341; --idle: #5c6773; } }
body { font: 15px/1.45 system-ui, sans-serif; color: var(--text); background: var(--page); max-width: 72rem; margin: auto; padding: 1.5rem; }
header { background: var(--panel); border-left: 6px solid var(--good); padding: 1rem 1.25rem; overflow-wrap: anywhere; }
header.bad { border-color: var(--bad); }
header p { margin: .2rem 0; }
h1 { font-size: 1.5rem; margin: 0 0 .4rem; }
h2 { font-size: 1.1rem; margin: 1.8rem 0 .4rem; }
.legend { color: var(--faint); margin: 0 0 .5rem; }
.legend span { margin-right: 1rem; }
.legend i { display: inline-block; width: .7rem; height: .7rem; margin-right: .35rem; }
.bars { list-style: none; margin: 0; padding: 0; }
.bars li { display: grid; grid-template-columns: minmax(0, 5fr) 4fr minmax(0, 4fr); gap: 1rem; align-items: center; padding: .12rem 0; overflow-wrap: anywhere; }
.bar { display: flex; gap: 1px; height: .75rem; }
.bar span { min-width: 3px; flex-basis: 0; }
.succeeded, .passed { background: var(--good); }
.failed, .lost { background: var(--bad); }
.unchecked { background: var(--warn); }
.added { background: #2f81f7; }
.skipped, .left-out { background: var(--idle); }
.unfinished { background: var(--edge); }
summary { cursor: pointer; }
.more summary, small, #matches { color: var(--faint); }
.cause { border: 1px solid var(--edge); border-left: 4px solid var(--bad); margin: .4rem 0; }
.cause.warning { border-left-color: var(--warn); }
.cause summary { padding: .5rem .75rem; background: var(--panel); }
.count { display: inline-block; width: 4.5rem; text-align: right; margin-right: .8rem; font-variant-numeric: tabular-nums; }
.what { display: inline-block; vertical-align: top; max-width: calc(100% - 7rem); overflow-wrap: anywhere; }
small { display: block; }
.flow h3 { font-size: 1rem; margin: .7rem 0 0; overflow-wrap: anywhere; }
.flow small { display: inline; font-weight: normal; }
.flow li { grid-template-columns: minmax(0, 3fr) 4fr minmax(0, 4fr); border-left: 2px solid var(--edge); padding-left: .75rem; }
.flow .bar { min-width: 12px; }
.flow strong { color: var(--bad); }
.lines { padding: .25rem .75rem .75rem; overflow-x: auto; }
table { border-collapse: collapse; width: 100%; font-size: .88rem; }
th, td { text-align: left; vertical-align: top; padding: .25rem .75rem .25rem 0; border-bottom: 1px solid var(--edge); overflow-wrap: anywhere; min-width: 7rem; }
input, button { font: inherit; padding: .3rem .6rem; }
input { width: min(24rem, 70%); margin: 0 .5rem; }
:focus-visible { outline: 2px solid #2f81f7; outline-offset: 1px; }
`;
