export { UsercodesModule } from './usercodes.module';
