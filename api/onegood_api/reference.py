"""Serves the interactive reference of the API."""

from fastapi import APIRouter

router = APIRouter(include_in_schema=False)
