// The replies that the page reads; openapi/openapi.json is their reference.

/** @typedef {{bandwidth: number, cache: number}} Cell */
/** @typedef {(number | null)[][]} Grid indexed [b-1][k-1]; null where a run did not finish */

/**
 * @typedef {object} Platform
 * @property {number} cores
 * @property {number} bandwidth_partitions
 * @property {number} cache_partitions
 * @property {number} [min_bandwidth]
 * @property {number} [min_cache]
 * @property {number} [bandwidth_mbps_per_partition]
 * @property {number} [cache_kib_per_partition]
 */

/** @typedef {Platform & {name: string, description?: string, deployment_count: number}} Database */
/**
 * @typedef {{name: string, revision: number, origin: string, uploaded_at: string, timed: boolean}}
 *   Revision
 */
/** @typedef {Revision & {slowdowns: Grid, times_ns?: Grid, metadata?: object}} Profile */
/**
 * @typedef {Revision & {changed: boolean, warnings: string[], broken_deployments: string[]}}
 *   StoredProfile
 */
/** @typedef {Record<string, {revision?: number, origin: string}>} ProfilesUsed */

/** @typedef {Cell & {core: number, utilization: number, tasks: string[]}} Core */
/** @typedef {Cell & {headroom: number, cores: Core[]}} Point */
/**
 * @typedef {{message: string, tasks: string[], minimal: boolean, shrink_factor?: number,
 *   extra_cores?: number}} Reason
 */

/**
 * @typedef {object} Search
 * @property {string} id
 * @property {"queued" | "running" | "done" | "cancelled" | "failed"} state
 * @property {number} progress
 * @property {"schedulable" | "unschedulable" | "unknown"} status
 * @property {boolean} optimal
 * @property {Point[]} front
 * @property {Cell[]} [lower_bound]
 * @property {number} [headroom_bound]
 * @property {Reason} [reason]
 * @property {boolean} [kept]
 * @property {number} [moves]
 * @property {boolean} [fewest_moves]
 * @property {string} [solver]
 * @property {ProfilesUsed} [profiles]
 * @property {string[]} [warnings]
 * @property {{solve_ms: number, timed_out: boolean}} [stats]
 * @property {{status: number, detail: string}} [error]
 */

/**
 * @typedef {object} Verdict
 * @property {boolean} schedulable
 * @property {number} headroom
 * @property {Core[]} cores
 * @property {number} [max_utilization]
 * @property {Record<string, number>} [task_utilizations]
 * @property {{message: string}[]} violations
 * @property {ProfilesUsed} profiles
 * @property {string[]} warnings
 */

/**
 * @typedef {{cause: "upload" | "delete" | "database", at: string, profile?: string, revision?:
 *   number}} Change
 */
/**
 * @typedef {{name: string, created_at: string, schedulable: boolean, headroom: number, broken_by?:
 *   Change}} Deployment
 */

/**
 * @typedef {object} ExportOption
 * @property {string} name
 * @property {string} help
 * @property {"integer" | "flag" | "choice"} kind
 * @property {string} [default]
 * @property {string[]} [choices]
 */

/** @typedef {{summary: string, needs_allocation: boolean, options: ExportOption[]}} ExportFormat */
/** @typedef {{files: Record<string, string>, notices: string[]}} Export */
/**
 * @typedef {{version: string, solvers: string[], export_formats: Record<string, ExportFormat>}}
 *   Capabilities
 */

export {};
