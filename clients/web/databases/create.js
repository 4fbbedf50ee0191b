// The form for a new database.
import { Problem, route, send } from "../base/api.js";
import { ask } from "../base/dialog.js";
import { h } from "../base/dom.js";
import { boundInput } from "../base/fields.js";
import { fieldGrid } from "../base/layout.js";
import { databaseLink, visit } from "../base/places.js";
import { field, NAME_RULES } from "../base/widgets.js";
/** @import { JsonObject } from "../base/exact-json.js" */

/** @type {[member: string, label: string, hint?: string][]} */
const MEMBERS = [
  ["cores", "Cores"],
  ["bandwidth_partitions", "Bandwidth partitions"],
  ["cache_partitions", "Cache partitions"],
  ["bandwidth_mbps_per_partition", "MB/s a partition", "Optional; exports use it."],
  ["cache_kib_per_partition", "KiB a partition", "Optional; exports use it."],
];

export function createDatabase() {
  /** @type {JsonObject} */
  const body = {};
  const name = h("input", { name: "name", ...NAME_RULES });
  const fields = MEMBERS.map(([member, label, hint]) =>
    field(label, boundInput(body, member, { required: !hint }), hint),
  );
  return ask("New database", [fieldGrid(field("Name", name), fields)], "Create", async () => {
    await send("PUT", route("databases", name.value), {
      body,
      headers: { "If-None-Match": "*" },
    }).catch((error) => {
      throw error instanceof Problem && error.status === 412
        ? new Error(`There is a database named ${name.value} already.`)
        : error;
    });
    visit(databaseLink(name.value));
  });
}
