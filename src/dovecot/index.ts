export { DovecotModule } from './dovecot.module';
