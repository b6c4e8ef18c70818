/** The look that all views share. Every colour comes from the user's theme. */

export const STYLES = `
:host {
  /* Mixed with the text's colour, since the theme's own are too pale to read on a card. */
  --accent: color-mix(in srgb, var(--primary-color) 62%, var(--primary-text-color));
  --good: color-mix(in srgb, var(--success-color) 62%, var(--primary-text-color));
  --bad: color-mix(in srgb, var(--error-color) 70%, var(--primary-text-color));
  --caution: color-mix(in srgb, var(--warning-color) 45%, var(--primary-text-color));
  --muted: color-mix(in srgb, var(--secondary-text-color) 80%, var(--primary-text-color));
  --surface: var(--card-background-color);
  --line: 1px solid var(--divider-color);
  --radius: var(--ha-card-border-radius, 12px);
  display: block;
  color: var(--primary-text-color);
  font-size: 15px;
  line-height: 1.45;
  overflow-wrap: break-word;
}
* { box-sizing: border-box; }
h1, h2, h3, p, ul { margin: 0; }
h1, h2 { font-size: 20px; font-weight: 500; }
h3 { font-size: 16px; font-weight: 500; }
a { color: var(--accent); }
code { font-size: 13px; overflow-wrap: anywhere; }
small, .muted { color: var(--muted); }
small { font-size: 13px; }
.good { color: var(--good); }
.bad { color: var(--bad); }
ha-icon { flex: none; display: inline-flex; width: 24px; height: 24px; }
:focus-visible { outline: 2px solid var(--accent); outline-offset: 2px; }

.stack { display: flex; flex-direction: column; gap: 12px; }
.row { display: flex; flex-wrap: wrap; align-items: center; gap: 8px; }
.grow { flex: 1; min-width: 0; }
.card { padding: 16px; background: var(--surface); border: var(--line); border-radius: var(--radius); }
.empty { padding: 32px 16px; align-items: center; text-align: center; }
.unseen { position: absolute; width: 1px; height: 1px; overflow: hidden; clip-path: inset(50%); }

button, .button, input, select, textarea { font: inherit; color: inherit; }
button, .button {
  display: inline-flex; align-items: center; justify-content: center; gap: 6px;
  min-height: 44px; padding: 0 18px;
  color: var(--accent); background: color-mix(in srgb, var(--primary-color) 12%, transparent);
  border: 0; border-radius: 22px;
  font-weight: 500; text-decoration: none; cursor: pointer;
}
.primary { color: var(--surface); background: var(--accent); }
.danger { color: var(--bad); background: color-mix(in srgb, var(--error-color) 10%, transparent); }
.quiet { padding: 0 12px; background: none; }
button:hover, .button:hover { filter: brightness(1.1); }
button:disabled { opacity: 0.5; cursor: default; filter: none; }
button[aria-busy="true"] { opacity: 0.6; cursor: progress; }

.field { display: flex; flex-direction: column; gap: 4px; min-width: 0; }
.field > span { font-size: 13px; font-weight: 500; }
select, textarea, input:not([type="checkbox"], [type="radio"], [type="range"]) {
  min-width: 0; max-width: 100%; min-height: 44px; padding: 8px 12px;
  font-size: 16px; /* With less, an iPhone zooms in. */
  background: var(--surface); border: 1px solid var(--secondary-text-color); border-radius: 8px;
}
::placeholder { color: var(--muted); }
input, progress { accent-color: var(--accent); }
input[type="checkbox"], input[type="radio"] { flex: none; width: 24px; height: 24px; margin: 0; }

.notice {
  display: flex; gap: 12px; padding: 12px; border-radius: 8px;
  background: color-mix(in srgb, var(--tone) 12%, var(--surface));
}
.notice > div { flex: 1; min-width: 0; }
.notice > ha-icon { color: var(--tone); }
.notice.error { --tone: var(--error-color); }
.notice.warning { --tone: var(--warning-color); }
.notice.info { --tone: var(--info-color); }
.notice.success { --tone: var(--success-color); }

dialog {
  width: min(560px, 100vw - 16px); max-width: none; max-height: none; padding: 0;
  color: inherit; background: var(--surface); border: var(--line); border-radius: 24px;
}
dialog::backdrop { background: rgb(0 0 0 / 50%); }
dialog form { display: flex; flex-direction: column; max-height: calc(100dvh - 32px); }
dialog h2 { padding: 20px 20px 8px; }
dialog .content { padding: 8px 20px; overflow-y: auto; }
dialog .actions { justify-content: end; padding: 12px 20px 16px; }
`;
