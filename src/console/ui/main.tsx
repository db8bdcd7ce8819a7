import { render } from 'preact';
import { App } from './shell/app';
import { resumeSession } from './state/session';

resumeSession();
render(<App />, document.getElementById('console') ?? document.body);
