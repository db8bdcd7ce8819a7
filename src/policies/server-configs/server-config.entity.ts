import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { CompiledPolicy } from '../documents/policy-reader';
import type { ServerConfig } from '../documents/server-config';

@Entity('server_configs')
export class ServerConfigEntity {
  /** The empty string is the config of all servers. */
  @PrimaryColumn('text')
  server!: string;

  @Column('json')
  document!: ServerConfig;

  /** Presets are expanded when saved, so neither an upgrade nor a module's removal changes a stored policy. */
  @Column('json')
  compiled!: CompiledPolicy;
}
