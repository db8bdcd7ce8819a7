import { Body, Controller, Post, UnauthorizedException } from '@nestjs/common';
import { ProtectLogin } from 'lockward/nest';
import { Users } from './users';

@Controller()
export class LoginController {
  constructor(private readonly users: Users) {}

  @Post('login')
  @ProtectLogin({ usercode: 'username' })
  async login(@Body() { username, password }: { username: string; password: string }): Promise<object> {
    if (!(await this.users.verify(username, password))) throw new UnauthorizedException();
    return { welcome: username };
  }
}
