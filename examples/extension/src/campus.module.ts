import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { DATA_SOURCE, Migrations } from 'lockward';
import { ExamPreset } from './exam.preset';
import { SubnetDetector, SubnetRules } from './subnet';
import { Watch } from './watch.entity';
import { CampusWatches1797900000000 } from './watches.migration';
import { Watchlist } from './watchlist';
import { WatchlistController } from './watchlist.controller';

@Migrations(CampusWatches1797900000000)
@Module({
  imports: [TypeOrmModule.forFeature([Watch], DATA_SOURCE)],
  controllers: [WatchlistController],
  providers: [SubnetDetector, SubnetRules, ExamPreset, Watchlist],
})
export class CampusModule {}
