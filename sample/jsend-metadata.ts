// Written by `nestjs-jsend infer`. Run that command again, and do not edit.
/* eslint-disable */
// prettier-ignore
const metadata: object = {
  format: 1,
  classes: [
    {
      name: "EditorGuard",
      methods: {
        canActivate: {
          failures: [
            {
              kind: "error",
              name: "UnauthorizedException",
              http: {
                base: "UnauthorizedException",
                status: { type: "number", enum: [401] },
                response: {
                  type: "object",
                  properties: {
                    statusCode: { type: "number", enum: [401] },
                    message: { type: "string", enum: ["Only editors may do this."] },
                  },
                  required: ["message", "statusCode"],
                },
              },
            },
          ],
        },
      },
    },
    {
      name: "CommentsActions",
      methods: {
        list: {
          results: [{ kind: "data", data: { type: "array", items: { $ref: "#/components/schemas/Comment" } } }],
          failures: [{ kind: "database", violation: "invalid" }],
        },
        add: {
          results: [{ kind: "data", data: { $ref: "#/components/schemas/Comment" } }],
          failures: [
            {
              kind: "error",
              name: "PostLockedException",
              fail: { code: { type: "string", enum: ["POST_LOCKED"] } },
              message: { type: "string", enum: ["This post takes no more comments."] },
              data: { type: "object", properties: { postId: { type: "number" } }, required: ["postId"] },
            },
            {
              kind: "error",
              name: "PostNotFoundException",
              fail: { code: { type: "string", enum: ["POST_NOT_FOUND"] }, statusCode: { type: "number", enum: [404] } },
              message: { type: "string", enum: ["There is no such post."] },
              data: { type: "object", properties: { id: { type: "number" } }, required: ["id"] },
            },
            { kind: "database", violation: "duplicate" },
            { kind: "database", violation: "invalid" },
            { kind: "database", violation: "missingReference" },
          ],
        },
        first: {
          results: [{ kind: "data", data: { $ref: "#/components/schemas/Comment" } }],
          failures: [{ kind: "database", violation: "invalid" }],
        },
      },
    },
    {
      name: "EditorController",
      paths: ["posts"],
      methods: {
        rename: {
          results: [{ kind: "data", data: { $ref: "#/components/schemas/BlogPost" } }],
          failures: [
            {
              kind: "error",
              name: "PostNotFoundException",
              fail: { code: { type: "string", enum: ["POST_NOT_FOUND"] }, statusCode: { type: "number", enum: [404] } },
              message: { type: "string", enum: ["There is no such post."] },
              data: { type: "object", properties: { id: { type: "number" } }, required: ["id"] },
            },
            { kind: "database", violation: "duplicate" },
            { kind: "database", violation: "invalid" },
            { kind: "database", violation: "missingReference" },
          ],
        },
      },
    },
    {
      name: "PostsActions",
      methods: {
        list: {
          results: [{ kind: "data", data: { type: "array", items: { $ref: "#/components/schemas/BlogPost" } } }],
          failures: [{ kind: "database", violation: "invalid" }],
        },
        find: {
          results: [{ kind: "data", data: { $ref: "#/components/schemas/BlogPost" } }],
          failures: [
            {
              kind: "error",
              name: "PostNotFoundException",
              fail: { code: { type: "string", enum: ["POST_NOT_FOUND"] }, statusCode: { type: "number", enum: [404] } },
              message: { type: "string", enum: ["There is no such post."] },
              data: { type: "object", properties: { id: { type: "number" } }, required: ["id"] },
            },
            { kind: "database", violation: "invalid" },
          ],
        },
        create: {
          results: [{ kind: "data", data: { $ref: "#/components/schemas/BlogPost" } }],
          failures: [
            { kind: "database", violation: "duplicate" },
            { kind: "database", violation: "invalid" },
            { kind: "database", violation: "missingReference" },
          ],
        },
        remove: {
          results: [{ kind: "void" }],
          failures: [
            {
              kind: "error",
              name: "PostNotFoundException",
              fail: { code: { type: "string", enum: ["POST_NOT_FOUND"] }, statusCode: { type: "number", enum: [404] } },
              message: { type: "string", enum: ["There is no such post."] },
              data: { type: "object", properties: { id: { type: "number" } }, required: ["id"] },
            },
            { kind: "database", violation: "invalid" },
            { kind: "database", violation: "stillReferenced" },
          ],
        },
      },
    },
    {
      name: "CommentsController",
      paths: ["posts/:postId/comments"],
      methods: {
        list: {
          results: [{ kind: "data", data: { type: "array", items: { $ref: "#/components/schemas/Comment" } } }],
          failures: [{ kind: "database", violation: "invalid" }],
        },
        add: {
          results: [{ kind: "data", data: { $ref: "#/components/schemas/Comment" } }],
          failures: [
            {
              kind: "error",
              name: "PostLockedException",
              fail: { code: { type: "string", enum: ["POST_LOCKED"] } },
              message: { type: "string", enum: ["This post takes no more comments."] },
              data: { type: "object", properties: { postId: { type: "number" } }, required: ["postId"] },
            },
            {
              kind: "error",
              name: "PostNotFoundException",
              fail: { code: { type: "string", enum: ["POST_NOT_FOUND"] }, statusCode: { type: "number", enum: [404] } },
              message: { type: "string", enum: ["There is no such post."] },
              data: { type: "object", properties: { id: { type: "number" } }, required: ["id"] },
            },
            { kind: "database", violation: "duplicate" },
            { kind: "database", violation: "invalid" },
            { kind: "database", violation: "missingReference" },
          ],
        },
      },
    },
    {
      name: "PostsController",
      paths: ["posts"],
      methods: {
        list: {
          results: [{ kind: "data", data: { type: "array", items: { $ref: "#/components/schemas/BlogPost" } } }],
          failures: [{ kind: "database", violation: "invalid" }],
        },
        search: {
          results: [{ kind: "data", data: { $ref: "#/components/schemas/BlogPostPage" } }],
          failures: [{ kind: "database", violation: "invalid" }],
        },
        find: {
          results: [{ kind: "data", data: { $ref: "#/components/schemas/BlogPost" } }],
          failures: [
            {
              kind: "error",
              name: "PostNotFoundException",
              fail: { code: { type: "string", enum: ["POST_NOT_FOUND"] }, statusCode: { type: "number", enum: [404] } },
              message: { type: "string", enum: ["There is no such post."] },
              data: { type: "object", properties: { id: { type: "number" } }, required: ["id"] },
            },
            { kind: "database", violation: "invalid" },
          ],
        },
        create: {
          results: [{ kind: "data", data: { $ref: "#/components/schemas/BlogPost" } }],
          failures: [
            { kind: "database", violation: "duplicate" },
            { kind: "database", violation: "invalid" },
            { kind: "database", violation: "missingReference" },
          ],
        },
        remove: {
          results: [{ kind: "void" }],
          failures: [
            {
              kind: "error",
              name: "PostNotFoundException",
              fail: { code: { type: "string", enum: ["POST_NOT_FOUND"] }, statusCode: { type: "number", enum: [404] } },
              message: { type: "string", enum: ["There is no such post."] },
              data: { type: "object", properties: { id: { type: "number" } }, required: ["id"] },
            },
            { kind: "database", violation: "invalid" },
            { kind: "database", violation: "stillReferenced" },
          ],
        },
        views: {
          results: [
            {
              kind: "data",
              data: { type: "array", items: { type: "object", properties: { count: { type: "number" } }, required: ["count"] } },
            },
          ],
          failures: [{ kind: "database", violation: "invalid" }],
        },
      },
    },
  ],
  types: {
    BlogPost: {
      name: "BlogPost",
      schema: {
        type: "object",
        properties: {
          id: { type: "number" },
          title: { type: "string" },
          body: { type: "string" },
          tags: { type: "array", items: { type: "string" } },
          locked: { type: "boolean" },
          createdAt: { type: "string", format: "date-time" },
        },
        required: ["body", "createdAt", "id", "locked", "tags", "title"],
      },
    },
    BlogPostPage: {
      name: "BlogPostPage",
      schema: {
        type: "object",
        properties: {
          items: { type: "array", items: { $ref: "#/components/schemas/BlogPost" } },
          page: { type: "number" },
          hasMore: { type: "boolean" },
        },
        required: ["hasMore", "items", "page"],
      },
    },
    Comment: {
      name: "Comment",
      schema: {
        type: "object",
        properties: { id: { type: "number" }, postId: { type: "number" }, text: { type: "string" } },
        required: ["id", "postId", "text"],
      },
    },
  },
};

export default metadata;
