import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { Webhooks1797800400000 } from '../../migrations/1797800400000-webhooks';
import { DATA_SOURCE, Migrations } from '../platform';
import { Courier } from './deliveries/courier';
import { DeliveriesController } from './deliveries/deliveries.controller';
import { Dispatcher } from './deliveries/dispatcher';
import { Outbox } from './deliveries/outbox';
import { OutboxUpkeep } from './deliveries/outbox-upkeep';
import { HostGuard } from './host-guard';
import { Webhook } from './subscriptions/webhook.entity';
import { Webhooks } from './subscriptions/webhooks';
import { WebhooksController } from './subscriptions/webhooks.controller';

@Migrations(Webhooks1797800400000)
@Module({
  imports: [TypeOrmModule.forFeature([Webhook], DATA_SOURCE)],
  controllers: [WebhooksController, DeliveriesController],
  providers: [Courier, Dispatcher, HostGuard, Outbox, OutboxUpkeep, Webhooks],
})
export class WebhooksModule {}
