# From the project's root: docker build --file deploy/Dockerfile --tag wardrota .
FROM python:3.11-slim AS build
WORKDIR /source
COPY pyproject.toml constraints.txt README.md ./
COPY contracts contracts
COPY ga_core ga_core
COPY domain domain
COPY services services
RUN python -m venv /opt/wardrota && /opt/wardrota/bin/pip install --no-cache-dir --constraint constraints.txt '.[traces]'

FROM python:3.11-slim
COPY --from=build /opt/wardrota /opt/wardrota
# Code for a generic processor, so that what is compiled here is used on every host.
ENV PATH=/opt/wardrota/bin:$PATH \
    NUMBA_CPU_NAME=generic \
    PYTHONDONTWRITEBYTECODE=1 \
    WARDROTA_HTTP_HOST=0.0.0.0 \
    WARDROTA_LOG_FORMAT=json
# numba ties its cache to the sources' exact times, of which an image keeps whole seconds only.
RUN find /opt/wardrota -path '*/wardrota_ga/*.py' -exec touch --date=2026-01-01 {} + \
    && python -c "import wardrota_ga as ga; ga.warm_up(); ga.warm_up(ga.PeriodSettings())" \
    && useradd --system --uid 10001 --create-home --home-dir /data wardrota
USER 10001
WORKDIR /data
EXPOSE 8000
HEALTHCHECK --interval=10s --timeout=8s --start-period=60s \
    CMD ["python", "-c", "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/readyz', timeout=7)"]
ENTRYPOINT ["wardrota"]
CMD ["serve"]
