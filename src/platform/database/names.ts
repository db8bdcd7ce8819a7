/** The name of our TypeORM data source. It is not the default one, which a host application may use. */
export const DATA_SOURCE = 'lockward';

/** The PostgreSQL schema that holds every table. SQL spells it out, since a pooler drops `search_path`. */
export const SCHEMA = 'lockward';
