FROM python:3.11-slim-bookworm

RUN apt-get update \
 && apt-get install -y --no-install-recommends \
      libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 fonts-liberation fonts-dejavu-core \
      fonts-noto-core fonts-noto-cjk \
 && rm -rf /var/lib/apt/lists/*

COPY requirements.txt /src/
RUN pip install --no-cache-dir -r /src/requirements.txt
COPY . /src
RUN pip install --no-cache-dir -c /src/requirements.txt "/src[s3]" && rm -rf /src

RUN useradd --create-home nonio && install -d -o nonio -g nonio -m 700 /data
USER nonio
ENV NONIO_DATA_DIR=/data PYTHONUNBUFFERED=1
VOLUME /data
EXPOSE 8000
CMD ["nonio", "serve", "--host", "0.0.0.0", "--port", "8000"]
