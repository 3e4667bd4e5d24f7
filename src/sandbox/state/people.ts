import { generateUid } from './rows.js';

export interface Team {
  id: number;
  uid: string;
  name: string;
}

/** A user or a service account. They share one range of ids. */
export interface Person {
  id: number;
  uid: string;
  login: string;
  name: string;
  email: string;
  role: string;
  isServiceAccount: boolean;
}

export const SERVER_ADMIN_ID = 1;

/** Who is in one org. Nobody is a member of a team. */
export class People {
  readonly teams = new Map<number, Team>();
  readonly persons = new Map<number, Person>();
  readonly #orgId: number;
  #lastTeamId = 0;

  constructor(orgId: number) {
    this.#orgId = orgId;
    this.addUser('admin', 'admin@localhost', 'Admin');
  }

  addTeam(name: string): Team {
    const team = { id: ++this.#lastTeamId, uid: generateUid(), name };
    this.teams.set(team.id, team);
    return team;
  }

  addUser(login: string, email = `${login}@example.com`, role = 'Viewer'): Person {
    return this.#add({ login, name: login, email, role, isServiceAccount: false });
  }

  addServiceAccount(name: string, role = 'Viewer'): Person {
    const login = `sa-${this.#orgId}-${name.toLowerCase().replaceAll(' ', '-')}`;
    return this.#add({ login, name, email: login, role, isServiceAccount: true });
  }

  #add(fields: Omit<Person, 'id' | 'uid'>): Person {
    const person = { ...fields, id: this.persons.size + 1, uid: generateUid() };
    this.persons.set(person.id, person);
    return person;
  }
}
