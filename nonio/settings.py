"""Django's settings. docs/reference/settings.md lists the environment variables that they read."""

from datetime import timedelta
from pathlib import Path
from typing import Any

import django_stubs_ext
import environ

from formats.reading.text import MAX_FILE_BYTES
from nonio import __version__
from nonio.environment import data_dir, mail_sender, mail_server, secret_key

django_stubs_ext.monkeypatch()  # lets Django's classes take type arguments at run time
env = environ.Env()

_PACKAGE = Path(__file__).resolve().parent
# A wheel has templates, static files and the manual in its package; a checkout has them at the top.
ASSETS = _PACKAGE / "assets" if (_PACKAGE / "assets").is_dir() else _PACKAGE.parent

DEMO = env.bool("NONIO_DEMO", default=False)
DATA_DIR = data_dir() / "demo" if DEMO else data_dir()
DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
# The demo must never reach a real lab's database or queue.
DATABASE_URL = "" if DEMO else env.str("DATABASE_URL", default="")
REDIS_URL = "" if DEMO else env.str("REDIS_URL", default="")
TIMESTAMP_URL = "" if DEMO else env.str("NONIO_TIMESTAMP_URL", default="")

VERSION = __version__

_SMTP = {} if DEMO else mail_server()
EMAIL_BACKEND = "laboratory.background.smtp.Backend"
EMAIL_HOST = _SMTP.get("EMAIL_HOST") or ""
EMAIL_USE_TLS = bool(_SMTP.get("EMAIL_USE_TLS"))
EMAIL_USE_SSL = bool(_SMTP.get("EMAIL_USE_SSL"))
EMAIL_PORT = _SMTP.get("EMAIL_PORT") or (465 if EMAIL_USE_SSL else 587 if EMAIL_USE_TLS else 25)
EMAIL_HOST_USER = _SMTP.get("EMAIL_HOST_USER") or ""
EMAIL_HOST_PASSWORD = _SMTP.get("EMAIL_HOST_PASSWORD") or ""
EMAIL_TIMEOUT = 20
DEFAULT_FROM_EMAIL = mail_sender()
DEBUG = False
SECRET_KEY = env.str("NONIO_SECRET_KEY", default="") or secret_key(DATA_DIR)
LOOPBACK_HOSTS = ["localhost", "127.0.0.1", "[::1]"]
ALLOWED_HOSTS = [*LOOPBACK_HOSTS, *env.list("NONIO_ALLOWED_HOSTS", default=[])]
CSRF_TRUSTED_ORIGINS = [f"https://{host}" for host in ALLOWED_HOSTS]

# laboratory.web.security spares loopback these, and any host under NONIO_PLAIN_HTTP.
PLAIN_HTTP = env.bool("NONIO_PLAIN_HTTP", default=False)
SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
SECURE_REDIRECT_EXEMPT = [""]  # that module has already redirected, by host
SECURE_HSTS_SECONDS = 365 * 86400
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
# Whoever sends this header falsely gives up only their own redirect to TLS.
SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
PROXIES = env.int("NONIO_PROXIES", default=0)
PRIVATE_WEBHOOKS = env.bool("NONIO_PRIVATE_WEBHOOKS", default=False)
RATE_LIMITS = {
    name: env.int(f"NONIO_RATE_{name.upper()}", default=each_minute)
    for name, each_minute in (("api", 3000), ("public", 120), ("login", 300))
}
if REDIS_URL:
    _QUICK = {"socket_connect_timeout": 1, "socket_timeout": 1}
    CACHES = {
        "default": {
            "BACKEND": "django.core.cache.backends.redis.RedisCache",
            "LOCATION": REDIS_URL,
            "OPTIONS": _QUICK,
        }
    }

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django_filters",
    "django_htmx",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "axes",
    "django_otp",
    "django_otp.plugins.otp_totp",
    "laboratory",
    "instruments",
    "standards",
    "calibration",
    "certificates",
    "portal",
    "nonio",
]
MIDDLEWARE = [
    "laboratory.web.security.guarded",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "laboratory.web.security.logged",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "laboratory.web.middleware.in_the_laboratory",
    "laboratory.web.security.rate_limited",
    "axes.middleware.AxesMiddleware",
]
ROOT_URLCONF = "nonio.urls"
WSGI_APPLICATION = "nonio.wsgi.application"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "nonio.pages.navigation.layout",
            ],
            "builtins": [
                "django.templatetags.i18n",
                "django.templatetags.static",
                "laboratory.templatetags.nonio",
            ],
        },
    }
]

DATABASES: dict[str, dict[str, Any]]
if DATABASE_URL:
    DATABASES = {
        "default": {
            **env.db_url_config(DATABASE_URL),
            "CONN_MAX_AGE": 60,
            "CONN_HEALTH_CHECKS": True,
        }
    }
else:
    DATABASES = {
        "default": {
            "ENGINE": "django.db.backends.sqlite3",
            "NAME": DATA_DIR / "nonio.sqlite3",
            # SQLite has no row locks; taking the write lock at BEGIN does their job.
            "OPTIONS": {
                "transaction_mode": "IMMEDIATE",
                "timeout": 30,
                "init_command": "PRAGMA journal_mode=WAL",
            },
        }
    }
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

AUTH_USER_MODEL = "laboratory.User"
AUTH_PASSWORD_VALIDATORS = [
    {
        "NAME": "django.contrib.auth.password_validation.MinimumLengthValidator",
        "OPTIONS": {"min_length": 10},
    },
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
]
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
]
# By name and address together, so that nobody elsewhere can lock a person out.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_ON_SUCCESS = AXES_DISABLE_ACCESS_LOG = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = AXES_VERBOSE = AXES_ENABLE_ADMIN = False
AXES_CLIENT_IP_CALLABLE = "laboratory.web.security.client_address"
AXES_LOCKOUT_TEMPLATE = "429.html"
OTP_TOTP_ISSUER = "Nonio"
LOGIN_URL = "laboratory:login"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "laboratory:login"
# Browsers share cookies between the ports of one host, where a demo may run beside a real lab.
SESSION_COOKIE_NAME = "nonio_demo_session" if DEMO else "nonio_session"

LANGUAGE_CODE = "en"
LANGUAGES = [("en", "English"), ("es", "Español")]
LOCALE_PATHS = [ASSETS / "locale"]
TIME_ZONE = "UTC"
USE_TZ = True

STATIC_URL = "/static/"
STATICFILES_DIRS = [ASSETS / "static"]
WHITENOISE_USE_FINDERS = True  # no collectstatic step
STORAGES = {
    "default": ({} if DEMO else env.json("NONIO_STORAGE", default={}))
    or {"BACKEND": "laboratory.files.storage.DurableStorage"},
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
MEDIA_ROOT = DATA_DIR / "files"

DATA_UPLOAD_MAX_MEMORY_SIZE = MAX_FILE_BYTES
DATA_UPLOAD_MAX_NUMBER_FIELDS = 40_000  # two runs of the largest grid

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["laboratory.api.protocol.BearerAuthentication"],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_PARSER_CLASSES": ["laboratory.api.protocol.DocumentParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PAGINATION_CLASS": "laboratory.api.protocol.Pages",
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_SCHEMA_CLASS": "laboratory.api.schema.Schema",
    "DEFAULT_METADATA_CLASS": None,
    "EXCEPTION_HANDLER": "laboratory.api.protocol.handle_error",
    "TEST_REQUEST_DEFAULT_FORMAT": "json",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Nonio",
    "DESCRIPTION": "Calibrations, from the instrument's registration to its certificate.",
    "VERSION": "1",
    "OAS_VERSION": "3.1.0",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "SERVE_INCLUDE_SCHEMA": False,
    "COMPONENT_SPLIT_REQUEST": True,
    "POSTPROCESSING_HOOKS": ["laboratory.api.schema.any_value_may_be_null"],
}

SWEEP_SECONDS = env.float("NONIO_SWEEP_SECONDS", default=15.0)
CELERY_BROKER_URL = REDIS_URL or "memory://"
CELERY_TASK_DEFAULT_QUEUE = "prompt"
CELERY_TASK_ACKS_LATE = True
CELERY_TASK_REJECT_ON_WORKER_LOST = True
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
# A request must not hang on a silent broker. The sweep makes up for a lost message.
CELERY_BROKER_TRANSPORT_OPTIONS = {
    "socket_connect_timeout": 2,
    "socket_timeout": 2,
    "max_retries": 0,
}
CELERY_TASK_SOFT_TIME_LIMIT = env.int("NONIO_TASK_SECONDS", default=1800)
CELERY_TASK_TIME_LIMIT = CELERY_TASK_SOFT_TIME_LIMIT + 30  # for one that is stuck outside Python
TASK_MEGABYTES = env.int("NONIO_TASK_MEGABYTES", default=4096)
CELERY_WORKER_MAX_MEMORY_PER_CHILD = TASK_MEGABYTES * 1024 // 4  # in kB; it is renewed when idle
CELERY_BEAT_SCHEDULE = {
    name: {"task": name, "schedule": sweeps * SWEEP_SECONDS}
    for name, sweeps in (
        ("laboratory.sweep", 1),
        ("portal.digests", 8),
        ("laboratory.tidy", 240),
        ("certificates.apply_errata", 240),
    )
}

# A lab in production has its logs collected; an embedded one has them read in a terminal.
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "plain": {"format": "%(asctime)s %(levelname)s %(name)s %(message)s"},
        "json": {"()": "nonio.logs.JsonFormatter"},
    },
    "handlers": {
        "console": {
            "class": "logging.StreamHandler",
            "formatter": env.str("NONIO_LOG_FORMAT", default="json" if REDIS_URL else "plain"),
        }
    },
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        **{
            name: {"level": env.str("NONIO_LOG_LEVEL", default="INFO" if REDIS_URL else "WARNING")}
            for name in ("nonio", "laboratory")
        },
        **{name: {"level": "ERROR"} for name in ("django.request", "matplotlib", "waitress.queue")},
        "django": {"level": "WARNING"},
    },
}
