import { paletteOf } from "@faregate/metadata/brand-look";

/** The page's style sheet, with links in the brand's colour if there is one. */
export function styleOf(color: string | null | undefined): string {
  if (!color) return STYLE;
  return `${STYLE}:root { --link: ${paletteOf(color, "light").text}; }
@media (prefers-color-scheme: dark) { :root { --link: ${paletteOf(color, "dark").text}; } }
`;
}

const STYLE = `
:root {
  color-scheme: light dark;
  --page: #fff; --panel: #f5f6f8; --line: #e1e4ea; --text: #1a1f2b; --soft: #566072;
  --link: #3f43c7; --read: #0b6b4a; --change: #8a4b00; --remove: #b3261e;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #101218; --panel: #1a1d26; --line: #2b303d; --text: #e7e9ef; --soft: #a0a8b9;
    --link: #a5abff; --read: #62d3a6; --change: #f0b866; --remove: #ff9a92;
  }
}
* { box-sizing: border-box; }
body { margin: 0; background: var(--page); color: var(--text); font: 15px/1.55 system-ui, sans-serif; }
a { color: var(--link); }
code, .method, .type, nav li { font-family: ui-monospace, Menlo, Consolas, monospace; }
code { font-size: 0.9em; }
nav { display: flex; flex-wrap: wrap; gap: 0.4rem 1rem; padding: 1rem; background: var(--panel); }
nav a, h3 a { color: inherit; text-decoration: none; }
nav a:hover, h3 a:hover { text-decoration: underline; }
nav ul { display: none; }
main { max-width: 54rem; padding: 1rem 1rem 6rem; overflow-wrap: anywhere; }
h1 { font-size: 2rem; letter-spacing: -0.02em; }
h1 img { margin-right: 0.75rem; object-fit: contain; vertical-align: -0.3rem; }
h2 { margin: 3rem 0 0.75rem; font-size: 1.5rem; }
h3 { margin: 0; font-size: 1.1rem; }
h4 { margin: 1.25rem 0 0.25rem; font-size: 0.9rem; }
p { margin: 0.5rem 0; }
article { padding: 1.5rem 0; border-top: 1px solid var(--line); }
pre { padding: 0.75rem 1rem; border-radius: 8px; background: var(--panel); white-space: pre-wrap; }
.method { color: var(--change); font-size: 0.85em; font-weight: 700; }
.GET { color: var(--read); }
.POST { color: var(--link); }
.DELETE { color: var(--remove); }
.type, .limits, .note { color: var(--soft); font-size: 0.8rem; }
.note { padding: 0.05rem 0.45rem; border: 1px solid var(--line); border-radius: 1rem; white-space: nowrap; }
.content { margin: 0.5rem 0; }
.content > .type { display: inline; }
.fields { margin: 0.5rem 0; padding: 0 0 0 0.85rem; border-left: 2px solid var(--line); list-style: none; }
.fields li { padding: 0.25rem 0; }
.fields li > code { font-weight: 600; }
.fields p { margin: 0; color: var(--soft); font-size: 0.9rem; }
@media (min-width: 62rem) {
  nav { display: block; position: fixed; inset: 0 auto 0 0; width: 21rem; overflow-y: auto; padding: 1.25rem; }
  nav > a { display: block; margin-top: 0.75rem; font-weight: 600; }
  nav ul { display: block; margin: 0.25rem 0; padding: 0; list-style: none; font-size: 0.75rem; }
  nav li a { display: block; padding: 0.2rem 0; overflow: hidden; text-overflow: ellipsis; white-space: nowrap; }
  nav .method { display: inline-block; width: 2.5rem; }
  main { margin-left: 21rem; padding: 1.5rem 3rem 6rem; }
}
`;
