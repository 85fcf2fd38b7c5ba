# From the project's root: docker build --file deploy/Dockerfile --tag onegood .

FROM python:3.11-slim AS build
WORKDIR /source
COPY LICENSE README.md constraints.txt pyproject.toml ./
COPY api api
COPY shared shared
COPY worker worker
RUN python -m venv /opt/onegood \
    && /opt/onegood/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.11-slim
RUN useradd --uid 10001 --create-home onegood
COPY --from=build /opt/onegood /opt/onegood
# On any address but loopback, the API refuses to start without ONEGOOD_API_KEYS.
ENV PATH=/opt/onegood/bin:$PATH \
    ONEGOOD_HOST=0.0.0.0
# A number, so that Kubernetes can tell that it is not root.
USER 10001
WORKDIR /home/onegood
EXPOSE 8000
ENTRYPOINT ["onegood"]
CMD ["api"]
