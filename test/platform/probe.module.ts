import { Body, Controller, Get, HttpCode, Injectable, Module, Param, Post, Query } from '@nestjs/common';
import { OnEvent } from '@nestjs/event-emitter';
import { TypeOrmModule } from '@nestjs/typeorm';
import { Type } from 'class-transformer';
import { IsInt, IsObject, IsOptional, Min, ValidateNested } from 'class-validator';
import { Column, Entity, PrimaryColumn } from 'typeorm';
import { Allow, Caller, DATA_SOURCE, DomainEvent, InTransaction, IsText, IsTime, Migrations, Public } from '../../src';

@Entity('notes')
export class Note {
  @PrimaryColumn('text') name!: string;
  @Column('text', { nullable: true }) text?: string;
}

class Notes1797899999999 {
  up = (runner) => runner.query('CREATE TABLE lockward.notes (name text PRIMARY KEY, text text)');
  down = (runner) => runner.query('DROP TABLE lockward.notes');
}

export class Noted extends DomainEvent<{ name: string }> {
  readonly type = 'note.written';
}

@Injectable()
export class Listeners {
  readonly heard: DomainEvent[] = [];

  @InTransaction('note.written')
  async store(events, transaction) {
    for (const { details } of events) await transaction.manager.insert(Note, details);
  }

  @OnEvent('**')
  hear(event) {
    this.heard.push(event);
  }
}

class Inner {
  @IsInt() @Min(1) count!: number;
}

class Outer {
  @IsOptional() @IsText(5) text?: string;
  @IsOptional() @IsText(5, { each: true }) texts?: string[];
  @IsOptional() @IsTime() at?: string;
  @IsOptional() @IsObject() map?: object;
  @IsOptional() @IsObject() @ValidateNested() @Type(() => Inner) inner?: Inner;
  @IsOptional() @ValidateNested({ each: true }) @Type(() => Inner) list?: Inner[];
}

@Controller('v1')
class ProbeController {
  @Post(['echo', 'admin/echo'])
  @HttpCode(200)
  echo(@Body() body: Outer) {
    return body;
  }

  @Post('raw')
  @HttpCode(200)
  raw(@Body() body: unknown) {
    return { body };
  }

  @Post('admin/file')
  @HttpCode(200)
  file(@Body() body: Buffer) {
    return { hex: body.toString('hex') };
  }

  @Get('names/:name')
  name(@Param('name') name: string, @Query('q') q: string) {
    return { name, q };
  }

  @Get('broken')
  broken() {
    throw Object.assign(new Error('an inner detail'), { parameters: ['a stored secret'] });
  }

  @Get('for/anybody') @Public() anybody(@Caller() actor) {
    return actor;
  }
  @Get('for/client') @Allow('client') client(@Caller() actor) {
    return actor;
  }
  @Get('for/hot') @Allow('client', { checkedInTransaction: true }) hot(@Caller() actor) {
    return actor;
  }
  @Get('for/auditor') @Allow('auditor') auditor(@Caller() actor) {
    return actor;
  }
  @Get('for/helpdesk') @Allow('helpdesk') helpdesk(@Caller() actor) {
    return actor;
  }
  @Get('for/unmarked') unmarked(@Caller() actor) {
    return actor;
  }
}

/** What a team's own module might be. It uses each thing that the platform offers. */
@Module({
  imports: [TypeOrmModule.forFeature([Note], DATA_SOURCE)],
  controllers: [ProbeController],
  providers: [Listeners],
})
@Migrations(Notes1797899999999)
export class ProbeModule {}
