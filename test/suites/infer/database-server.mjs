// A PGlite on a loopback port, so that both ORMs use their usual PostgreSQL driver.
// It is run in an install's folder, with the path of an SQL file.
import { readFileSync } from 'node:fs';
import { PGlite } from '@electric-sql/pglite';
import { PGLiteSocketServer } from '@electric-sql/pglite-socket';

const db = await PGlite.create();
await db.exec(readFileSync(process.argv[2], 'utf8'));
const server = new PGLiteSocketServer({ db, host: '127.0.0.1', port: 0, maxConnections: 4 });
await server.start();
// The suite waits for a line of this form.
console.log(`http://${server.getServerConn()}`);
