import { Injectable } from '@nestjs/common';
import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto';
import { promisify } from 'node:util';

const hash = promisify<string, Buffer, number, Buffer>(scrypt);

/** Stands in for your own store of users. It has one: ann. */
@Injectable()
export class Users {
  private readonly salt = randomBytes(16);
  private readonly stored = hash('correct horse', this.salt, 32);

  async verify(username: string, password: unknown): Promise<boolean> {
    const given = await hash(typeof password === 'string' ? password : '', this.salt, 32);
    return timingSafeEqual(given, await this.stored) && username === 'ann';
  }
}
