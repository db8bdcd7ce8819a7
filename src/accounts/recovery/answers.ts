import { badField } from '../../platform';

/**
 * Everybody is shown all of these, and answers the ones that they chose. Showing a user their own would tell a stranger
 * that the account exists. An id is part of the stored hash, so it must keep its meaning.
 */
export const RECOVERY_QUESTIONS = {
  'first-concert': 'Who played at the first concert that you went to?',
  'childhood-toy': 'What did you call your favourite toy?',
  'first-trip': 'Where did you first travel without your family?',
  'first-boss': 'What was the surname of your first boss?',
  'job-not-taken': 'Where did you apply for a job or a place, and not go?',
  'childhood-neighbour': 'What was the surname of your neighbours when you were a child?',
  'first-dish': 'What was the first dish that you learned to cook?',
  'own-phrase': 'Which phrase have you made up for this question?',
} as const;

export const LONGEST_ANSWER = 200;
const SHORTEST_ANSWER = 3;

export interface Answer {
  readonly question: string;
  readonly answer: string;
}

/**
 * All the answers as one secret, in any order. One hash of that cannot be attacked an answer at a time, and no check
 * can show which of them was wrong.
 */
export function secretOf(answers: readonly Answer[]): string {
  return JSON.stringify(answers.map(({ question, answer }) => JSON.stringify([question, plain(answer)])).sort());
}

export function requireUsable(answers: readonly Answer[]): void {
  answers.forEach(({ question, answer }, index) => {
    const earlier = answers.slice(0, index);
    if (Array.from(plain(answer)).length < SHORTEST_ANSWER) {
      throw badField(`answers[${index}].answer`, `must have at least ${SHORTEST_ANSWER} letters or digits`);
    }
    if (earlier.some((other) => other.question === question)) {
      throw badField(`answers[${index}].question`, 'must differ from the other questions');
    }
    if (earlier.some((other) => plain(other.answer) === plain(answer))) {
      throw badField(`answers[${index}].answer`, 'must differ from the other answers');
    }
  });
}

/** An answer is remembered, or heard on the phone, without its case, spaces, punctuation and accents. */
function plain(answer: string): string {
  return answer
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[\u0300-\u036f]/g, '')
    .replace(/[^\p{L}\p{M}\p{N}]/gu, '');
}
