import type { Database, Statement } from 'node-sqlite3-wasm';

/** A name as an identifier of SQL, whatever it holds. */
export const quoted = (name: string): string => `"${name.replaceAll('"', '""')}"`;

export function withStatement(
  database: Database,
  sql: string,
  use: (statement: Statement) => void,
): void {
  const statement = database.prepare(sql);
  try {
    use(statement);
  } finally {
    statement.finalize();
  }
}
