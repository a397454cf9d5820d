"""Corrects FastAPI's OpenAPI description where the service answers otherwise."""

from typing import Any

_PROBLEM = {"type": "object", "required": ["detail"], "properties": {"detail": {"type": "string"}}}


def _problem(description: str) -> dict[str, Any]:
    schema = {"$ref": "#/components/schemas/Problem"}
    return {"description": description, "content": {"application/json": {"schema": schema}}}


def as_it_answers(described: dict[str, Any]) -> dict[str, Any]:
    schemas = described["components"]["schemas"]
    schemas["Problem"] = _PROBLEM
    for name in ("HTTPValidationError", "ValidationError"):
        schemas.pop(name, None)
    for operation in (one for path in described["paths"].values() for one in path.values()):
        answers = operation["responses"]
        if "HTTPValidationError" in str(answers.get("422")):
            answers["422"] = _problem("A parameter or the body is not valid")
            answers["404"] = _problem("There is no such thing, or the token is not for its ward")
        if "requestBody" in operation:
            answers["413"] = _problem("The body is too large")
        if "security" in operation:
            answers["401"], answers["403"] = _problem("No valid token"), _problem("The token does not allow this")
            answers["503"] = _problem("The database is not answering")
    return described
