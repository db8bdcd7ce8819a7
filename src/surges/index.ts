export { SurgesModule } from './surges.module';
