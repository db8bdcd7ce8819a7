import { Controller, Injectable, Post, Req, UseGuards } from '@nestjs/common';
import { AuthGuard, PassportStrategy } from '@nestjs/passport';
import { ProtectLogin } from 'lockward/nest';
import { Strategy } from 'passport-local';
import { Users } from './users';

@Injectable()
export class LocalStrategy extends PassportStrategy(Strategy) {
  constructor(private readonly users: Users) {
    super();
  }

  async validate(username: string, password: string): Promise<object | null> {
    return (await this.users.verify(username, password)) ? { username } : null;
  }
}

@Controller('passport')
export class PassportController {
  @Post('login')
  @ProtectLogin({ hideLocks: true })
  @UseGuards(AuthGuard('local'))
  login(@Req() { user }: { user: object }): object {
    return user;
  }
}
