// Exporting a point. The formats and their options are those that the daemon lists.
import { call, route, send } from "../base/api.js";
import { fill, h, redraw } from "../base/dom.js";
import { boundInput, boundSelect, boundTick, onEdit } from "../base/fields.js";
import { saveFile } from "../base/files.js";
import { solverLabel } from "../base/format.js";
import { row, tightStack } from "../base/layout.js";
import {
  button,
  codeBlock,
  disclosure,
  field,
  notice,
  notices,
  plainChoices,
  reporting,
  select,
} from "../base/widgets.js";
import { curlPanel } from "./curl.js";
/** @import { Child } from "../base/dom.js" */
/** @import { JsonObject } from "../base/exact-json.js" */
/** @import { Export, ExportFormat, ExportOption } from "../base/types.js" */

const TAR = "application/x-tar";
const PREVIEW_CHARACTERS = 50_000;

/** These describe the user's board, so they carry over from one point to the next. */
const settings = { format: "", options: /** @type {Record<string, JsonObject>} */ ({}) };

/** @param {ExportOption} option @param {JsonObject} values */
function optionField({ name, help, kind, default: fallback, choices = [] }, values) {
  if (kind === "integer")
    return field(name, boundInput(values, name, { placeholder: fallback }), help);
  if (kind === "flag") return field(name, boundTick(values, name, fallback === "true"), help);
  values[name] ??= fallback ?? choices[0];
  return field(
    name,
    boundSelect(
      values,
      name,
      choices.map((choice) => [choice, solverLabel(choice)]),
    ),
    help,
  );
}

/** @param {[string, string]} file */
function preview([name, text]) {
  const shown =
    text.length > PREVIEW_CHARACTERS
      ? `${text.slice(0, PREVIEW_CHARACTERS)}\n… (the download has the rest)`
      : text;
  return disclosure(name, codeBlock(shown, name));
}

/**
 * Saves a lone file as it is, and several as an archive, which keeps scripts executable.
 * @param {string} format
 * @param {JsonObject} body
 */
async function download(format, body) {
  const path = route("exports", format);
  /** @type {Export} */
  const made = await call("POST", path, { body });
  const files = Object.entries(made.files);
  const [name, content] =
    files.length === 1
      ? files[0]
      : [
          `${format}.tar`,
          await (await send("POST", path, { body, headers: { Accept: TAR } })).blob(),
        ];
  saveFile(name, content);
  return [
    notice("good", `Downloaded ${name}.`),
    notices("caution", made.notices),
    h("div", { class: "files" }, files.map(preview)),
  ];
}

/**
 * @param {Record<string, ExportFormat>} formats
 * @param {JsonObject} check
 * @param {Child} otherAction
 */
export function exportPanel(formats, check, otherAction) {
  const [about, outcome, curl] = [tightStack(), tightStack(), h("div")];
  const body = () => ({ ...check, options: settings.options[settings.format] });
  const showCurl = () => {
    const { format, options } = settings;
    const words = ["-H", `Accept: ${TAR}`, "-o", `${format}.tar`];
    redraw(curl, [format, options], () => curlPanel(route("exports", format), body(), words));
  };
  onEdit(about, showCurl);
  const choose = (/** @type {string} */ format) => {
    settings.format = format;
    const values = (settings.options[format] ??= {});
    const { summary, options } = formats[format];
    const fields = h(
      "div",
      { class: "fields wide" },
      options.map((option) => optionField(option, values)),
    );
    fill(
      about,
      h("small", {}, summary),
      outcome,
      disclosure("Options, and this export with curl", options.length > 0 && fields, curl),
    );
    fill(outcome);
    showCurl();
  };
  choose(settings.format || Object.keys(formats)[0]);
  return h(
    "div",
    { class: "stack tight export" },
    row(
      select(plainChoices(Object.keys(formats)), settings.format, choose, {
        name: "format",
        "aria-label": "Export format",
      }),
      button(
        "Export",
        reporting(outcome, async () => fill(outcome, await download(settings.format, body()))),
        { class: "primary" },
      ),
      otherAction,
    ),
    about,
  );
}
