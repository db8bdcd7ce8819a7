export { AccesscodesModule } from './accesscodes.module';
