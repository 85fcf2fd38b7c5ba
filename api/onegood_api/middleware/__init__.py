"""What runs around every request, from the outside in.

request_scope  gives the request an id, and logs its answer
access         checks its key or, if no keys are set, that it is local
uploads        bounds the memory of all the bodies together
"""
