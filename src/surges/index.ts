export { SurgeEnded, SurgeStarted } from './events';
export { SurgesModule } from './surges.module';
