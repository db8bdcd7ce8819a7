import { Module } from '@nestjs/common';
import { StartMessage } from '../platform';
import { Assets } from './assets';
import { ConsoleController } from './console.controller';

/** Serves the browser code in ./ui, which uses only the admin API. */
@Module({ controllers: [ConsoleController], providers: [Assets] })
export class ConsoleModule {
  constructor(startMessage: StartMessage) {
    startMessage.add((url) => `Console: ${url}/console`);
  }
}
