// What Object.keys does, but keeping the names' types for the type check.

/**
 * @template {object} Table
 * @param {Table} table
 */
export const keysOf = (table) => /** @type {(keyof Table & string)[]} */ (Object.keys(table));
