FROM python:3.11-slim AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/forebay \
    && /opt/forebay/bin/pip install --no-cache-dir --constraint constraints.txt ".[netcdf]"

FROM python:3.11-slim
RUN useradd --uid 10001 --create-home forebay && install -d -o forebay /data
COPY --from=build /opt/forebay /opt/forebay
# The installed package is read-only to this user, so the caches live in its home.
ENV PATH=/opt/forebay/bin:$PATH \
    NUMBA_CACHE_DIR=/home/forebay/.cache/numba \
    MPLCONFIGDIR=/home/forebay/.cache/matplotlib \
    FOREBAY_DATA_DIR=/data
USER 10001
WORKDIR /home/forebay
# Compile now, so that a new worker does not have to.
RUN python -c "from forebay.engine import warm_up; warm_up()"
VOLUME /data
EXPOSE 8000
# The API starts only once the embedded store has loaded its data.
HEALTHCHECK --interval=10s --timeout=5s --start-period=10m \
    CMD ["python", "-c", "import urllib.request as r; r.build_opener(r.ProxyHandler({})).open('http://127.0.0.1:8000/healthz', timeout=4)"]
CMD ["forebay", "serve", "--host", "0.0.0.0"]
