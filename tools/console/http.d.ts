// The types of core/api.js. `Api` is generated from the daemon's /openapi.json each time the check runs.

declare namespace Http {
  type Method = "get" | "post" | "delete";

  /** The routes that answer a method, without "/api/". */
  type Route<M extends Method> = {
    [Path in keyof Api.paths]: Path extends `/api/${infer Rest}`
      ? Api.paths[Path] extends Record<M, object>
        ? Rest
        : never
      : never;
  }[keyof Api.paths];

  type Operation<M extends Method, R extends string> = Api.paths[`/api/${R}` & keyof Api.paths][M];

  type Json<Message> = Message extends { content: { "application/json": infer Content } } ? Content : null;

  type Answer<M extends Method, R extends string> =
    Operation<M, R> extends { responses: infer All } ? Json<All[keyof All & (200 | 201 | 202 | 204)]> : never;

  type Body<R extends string> =
    Operation<"post", R> extends { requestBody?: infer Request } ? NonNullable<Json<NonNullable<Request>>> : never;

  type Group<Fields> = [NonNullable<Fields>] extends [never] ? unknown : NonNullable<Fields>;

  /** An optional parameter may be null or "", as an empty field gives it. It is then not sent. */
  type OrEmpty<Fields> = { [Name in keyof Fields]: Fields[Name] | (undefined extends Fields[Name] ? null | "" : never) };

  /** Those of the path and those of the query, in one object. */
  type Parameters<M extends Method, R extends string> =
    Operation<M, R> extends { parameters: { path?: infer Path; query?: infer Query } }
      ? unknown extends Group<Path> & Group<Query>
        ? Record<string, never>
        : OrEmpty<Group<Path> & Group<Query>>
      : never;

  type Get = <R extends Route<"get">>(
    route: R,
    ...rest: {} extends Parameters<"get", R>
      ? [parameters?: Parameters<"get", R>, timeoutMs?: number]
      : [parameters: Parameters<"get", R>, timeoutMs?: number]
  ) => Promise<Answer<"get", R>>;

  type Post = <R extends Route<"post">>(
    route: R,
    parameters: Parameters<"post", R>,
    body?: Body<R>,
  ) => Promise<Answer<"post", R>>;

  type Upload = <R extends Route<"post">>(
    route: R,
    parameters: Parameters<"post", R>,
    file: File,
  ) => Promise<Answer<"post", R>>;

  type SendFile = <R extends Route<"post">>(
    route: R,
    parameters: Parameters<"post", R>,
    file: File,
    onProgress: (bytes: number) => void,
  ) => Promise<Answer<"post", R>>;

  type Delete = <R extends Route<"delete">>(route: R, parameters: Parameters<"delete", R>) => Promise<Answer<"delete", R>>;

  type Address = <R extends Route<"get">>(route: R, parameters: Parameters<"get", R>) => string;
}
