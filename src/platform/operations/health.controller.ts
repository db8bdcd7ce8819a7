import { Controller, Get } from '@nestjs/common';
import { ApiOkResponse, ApiOperation, ApiProperty, ApiTags } from '@nestjs/swagger';
import { Database } from '../database/database';
import type { Statement } from '../database/transaction';
import { Problem } from '../http/problem';
import { Public } from '../keys/access';

const WRITABLE: Statement = {
  name: 'health.writable',
  text: `SELECT FROM lockward.revision WHERE current_setting('transaction_read_only') = 'off'`,
};

class Health {
  @ApiProperty({ enum: ['ok'] })
  status!: 'ok';
}

@ApiTags('Health')
@Controller('health')
export class HealthController {
  private probe: Promise<unknown[]> | undefined;

  constructor(private readonly database: Database) {}

  @Get('live')
  @Public()
  @ApiOperation({ summary: 'Tell that the process answers' })
  @ApiOkResponse({ type: Health })
  live(): Health {
    return { status: 'ok' };
  }

  @Get('ready')
  @Public()
  @ApiOperation({ summary: 'Tell whether the database answers and takes writes' })
  @ApiOkResponse({ type: Health })
  async ready(): Promise<Health> {
    // Anybody may ask, so all who do at one time share one connection.
    this.probe ??= this.database.query(WRITABLE).finally(() => (this.probe = undefined));
    if ((await this.probe).length === 0) throw new Problem(503, 'The database is read-only', { 'retry-after': 1 });
    return { status: 'ok' };
  }
}
