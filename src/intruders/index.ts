export { IntrudersModule } from './intruders.module';
