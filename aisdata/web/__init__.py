"""The pages and the API. Routes are thin: read the request, call a use case, show the result.

`pages` and `api` say how to add to them. Roles are enforced in the use cases, never here.
"""
