FROM python:3.11-slim

# Numba keeps compiled kernels by processor type. A generic one lets an image built here start fast anywhere.
ENV PATH=/opt/bionomic/bin:$PATH \
    NUMBA_CACHE_DIR=/var/lib/bionomic \
    NUMBA_CPU_NAME=generic \
    BIONOMIC_CACHE_DIR=/var/cache/bionomic \
    PYTHONUNBUFFERED=1

RUN useradd --uid 10001 --user-group --no-create-home bionomic \
    && install -d -o bionomic /var/lib/bionomic /var/cache/bionomic \
    && python -m venv /opt/bionomic

COPY requirements.txt requirements-redis.txt /src/
RUN pip install --quiet --no-cache-dir -r /src/requirements-redis.txt

COPY pyproject.toml README.md /src/
COPY app /src/app
COPY bionomic /src/bionomic
COPY engine /src/engine
COPY assets /src/assets
RUN pip install --quiet --no-cache-dir --no-deps /src && rm -r /src

USER bionomic
RUN bionomic compile

VOLUME /var/cache/bionomic
EXPOSE 8050
HEALTHCHECK --interval=30s --timeout=5s --start-period=60s \
    CMD ["python", "-c", "import urllib.request as web; web.build_opener(web.ProxyHandler({})).open('http://127.0.0.1:8050/healthz', timeout=4)"]
CMD ["bionomic", "serve", "--host", "0.0.0.0", "--port", "8050"]
