import { Module } from '@nestjs/common';
import { AttemptsModule } from '../attempts';
import { PoliciesModule } from '../policies';
import { Configuration } from './configuration/configuration';
import { ConfigurationController } from './configuration/configuration.controller';
import { FileImports } from './files/file-imports';
import { ImportsController } from './files/imports.controller';

@Module({
  imports: [AttemptsModule, PoliciesModule],
  controllers: [ConfigurationController, ImportsController],
  providers: [Configuration, FileImports],
})
export class ImportsModule {}
