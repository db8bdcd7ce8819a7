import { applyDecorators, Get, Header } from '@nestjs/common';
import { ApiOkResponse, ApiOperation } from '@nestjs/swagger';
import { AuthController } from '../http/routes';
import { RESET_PAGE, SCRIPT, STYLE, VERIFY_PAGE } from './pages';

const POLICY =
  "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; " +
  "base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

const Serves = (path: string, type: string, summary: string): MethodDecorator =>
  applyDecorators(
    Get(path),
    Header('content-type', `${type}; charset=utf-8`),
    Header('content-security-policy', POLICY),
    Header('referrer-policy', 'no-referrer'),
    ApiOperation({ summary }),
    ApiOkResponse({ description: 'The file', content: { [type]: { schema: { type: 'string' } } } }),
  );

/** Where mailed links lead. The files are fixed: the token is read by the script, and never by these routes. */
@AuthController()
export class PagesController {
  @Serves('verify-email', 'text/html', 'The page behind a verification link')
  verifyPage(): string {
    return VERIFY_PAGE;
  }

  @Serves('reset-password', 'text/html', 'The page behind a reset link')
  resetPage(): string {
    return RESET_PAGE;
  }

  @Serves('page.js', 'text/javascript', 'The script of those pages')
  script(): string {
    return SCRIPT;
  }

  @Serves('page.css', 'text/css', 'The style of those pages')
  style(): string {
    return STYLE;
  }
}
