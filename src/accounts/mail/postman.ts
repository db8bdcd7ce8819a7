import { mkdir, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { createTransport, type Transporter } from 'nodemailer';
import { StartMessage } from '../../platform';
import { AccountSettings } from '../settings';

export interface Mail {
  readonly to: string;
  readonly subject: string;
  readonly text: string;
}

const TIMEOUTS = { connectionTimeout: 10_000, greetingTimeout: 10_000, socketTimeout: 20_000, dnsTimeout: 10_000 };

/** Hands one mail to the SMTP server, or without one writes it to a folder. */
@Injectable()
export class Postman implements OnApplicationShutdown {
  private readonly smtp: Transporter | undefined;

  constructor(
    private readonly settings: AccountSettings,
    startMessage: StartMessage,
  ) {
    const { smtpUrl, mailFolder } = settings;
    this.smtp = smtpUrl === undefined ? undefined : createTransport({ url: smtpUrl, ...TIMEOUTS });
    startMessage.add((url) => `Accounts: ${url}/api/auth`);
    if (!this.smtp) startMessage.add(() => `LOCKWARD_SMTP_URL is not set, so mail is written to ${mailFolder}`);
  }

  /** `id` is the same on every try, so that a mail which arrives twice can be told for one. */
  async deliver(id: string, mail: Mail): Promise<void> {
    const { sender, mailFolder } = this.settings;
    const raw = this.compose(id, mail);
    if (this.smtp) {
      await this.smtp.sendMail({
        envelope: { from: sender.address, to: [mail.to] },
        raw: raw.replaceAll('\n', '\r\n'),
      });
      return;
    }
    await mkdir(mailFolder, { recursive: true, mode: 0o700 });
    const draft = join(mailFolder, `.${id}`);
    await writeFile(draft, raw, { mode: 0o600 });
    await rename(draft, join(mailFolder, `${new Date().toISOString().replace(/[-:.]/g, '')}-${id}.eml`));
  }

  onApplicationShutdown(): void {
    this.smtp?.close();
  }

  /** Every part is checked ASCII. Nodemailer would fold a link as quoted-printable, so nobody could copy it from a file. */
  private compose(id: string, { to, subject, text }: Mail): string {
    const { header, address } = this.settings.sender;
    return [
      `From: ${header}`,
      `To: ${to}`,
      `Subject: ${subject}`,
      `Date: ${new Date().toUTCString().replace('GMT', '+0000')}`,
      `Message-ID: <${id}${address.slice(address.indexOf('@'))}>`,
      'Auto-Submitted: auto-generated',
      'MIME-Version: 1.0',
      'Content-Type: text/plain; charset=utf-8',
      'Content-Transfer-Encoding: 7bit',
      '',
      text,
    ].join('\n');
  }
}
