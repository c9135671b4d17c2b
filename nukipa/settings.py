"""Settings. docs/configuration.md describes the environment variables."""

import os
from pathlib import Path
from urllib.parse import urlsplit

import django_stubs_ext

from nukipa import environment as env
from nukipa.runtime import postgres, valkey
from nukipa.runtime.home import Home, derive

django_stubs_ext.monkeypatch()

PACKAGE = Path(__file__).resolve().parent
# A wheel carries templates and static files inside the package; a checkout has them beside it.
ASSETS = PACKAGE if (PACKAGE / "templates").is_dir() else PACKAGE.parent
HOME = Home.from_environment()

DEBUG = False
SECRET_KEY = env.secret_key() or HOME.secret("secret_key")
BASE_URL = env.base_url(default=HOME.last_address() or "http://127.0.0.1:8000")
_base = urlsplit(BASE_URL)
_base_host = f"[{_base.hostname}]" if ":" in (_base.hostname or "") else _base.hostname or ""
ALLOWED_HOSTS = [_base_host, "localhost", "127.0.0.1", "[::1]", *env.words("NUKIPA_ALLOWED_HOSTS")]

INSTALLED_APPS = [
    "nukipa.runtime",
    "nukipa.demo",
    "nukipa.status",
    "nukipa.core",
    "nukipa.core.accounts",
    "nukipa.core.workspaces",
    "nukipa.core.api",
    "nukipa.core.approvals",
    "nukipa.core.audit",
    "nukipa.core.connections",
    "nukipa.core.events",
    "nukipa.core.files",
    "nukipa.core.jobs",
    "nukipa.core.keys",
    "nukipa.core.notifications",
    "nukipa.core.webhooks",
    "crm.companies",
    "crm.contacts",
    "crm.timeline",
    "crm.capture",
    "crm.consents",
    "crm.custom_fields",
    "crm.tasks",
    "crm.deals",
    "crm.routing",
    "crm.lists",
    "crm.duplicates",
    "crm.imports",
    "crm.exports",
    "crm.sync",
    "crm.privacy",
    "classify.scoring",
    "classify.llm",
    "classify.enrichment",
    "nurture.messaging",
    "nurture.sequences",
    "nurture.conversations",
    "nurture.sms",
    "nukipa.overview",
    "agents.team",
    "agents.briefing",
    "nukipa.core.operators.config.OperatorAdminConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.postgres",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "axes",
    "django_celery_beat",
    "django_htmx",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "rest_framework",
]
MIDDLEWARE = [
    "nukipa.runtime.middleware.request_log",
    "nukipa.runtime.middleware.public_scheme",
    "django.middleware.security.SecurityMiddleware",
    "nukipa.core.web.static.StaticFilesMiddleware",
    "nukipa.core.web.middleware.page_headers",
    "nukipa.core.web.bad_input.BadInputMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "nukipa.core.operators.middleware.operator_workspace",
    "axes.middleware.AxesMiddleware",
]
ROOT_URLCONF = "nukipa.urls"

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
            ],
            "builtins": ["nukipa.core.web.templatetags", "django.templatetags.static"],
        },
    }
]
FORM_RENDERER = "nukipa.core.web.forms.Renderer"
STATIC_URL = "/static/"
STATICFILES_DIRS = [ASSETS / "static"]
STORAGES = {
    "default": {"BACKEND": "django.core.files.storage.InMemoryStorage"},
    "staticfiles": {"BACKEND": "nukipa.core.web.static.VersionedStaticFiles"},
}
WHITENOISE_USE_FINDERS = True
# For addresses with no version, such as the script that sites embed.
WHITENOISE_MAX_AGE = 0

LANGUAGE_CODE = "en"
USE_I18N = False
TIME_ZONE = "UTC"
USE_TZ = True

# Database and broker

EMBEDDED_SERVICES = [
    name for name, variable in (("postgres", "DATABASE_URL"), ("valkey", "REDIS_URL")) if not env.text(variable)
]
_owner = env.database(env.text("DATABASE_URL") or postgres.url(HOME))
DATABASE_OWNER = {"USER": _owner.get("USER", ""), "PASSWORD": _owner.get("PASSWORD", "")}
DATABASES = {
    "default": {
        **_owner,
        "USER": f"{_owner['NAME'][:55]}_app",
        "PASSWORD": derive(SECRET_KEY, "app role"),
        "CONN_MAX_AGE": None,
        "CONN_HEALTH_CHECKS": True,
        "DISABLE_SERVER_SIDE_CURSORS": True,
        "OPTIONS": {"connect_timeout": 5, **_owner.get("OPTIONS", {})},
    }
}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

REDIS_URL = env.redis_url() or valkey.url(HOME)
# Installations that share a Redis must not take each other's messages.
REDIS_PREFIX = f"nukipa-{derive(SECRET_KEY, 'redis prefix')[:8]}"
CHANNEL_LAYERS = {
    "default": {
        "BACKEND": "channels_redis.core.RedisChannelLayer",
        "CONFIG": {
            # The layer blocks for 5 s at a time, so redis-py's 5 s default would end idle sockets.
            "hosts": [{"address": REDIS_URL, "socket_timeout": 15, "socket_connect_timeout": 2}],
            "prefix": REDIS_PREFIX,
            "group_expiry": 120,
        },
    }
}

EQUAL_PRIORITY = env.flag("NUKIPA_EQUAL_PRIORITY")
CELERY_BROKER_URL = env.broker_url(REDIS_URL)
CELERY_BROKER_TRANSPORT_OPTIONS = {"global_keyprefix": f"{REDIS_PREFIX}:"}
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_PUBLISH_RETRY = False
# With a prefetch limit, the thread pool waits up to 2 s before it takes the next message.
CELERY_WORKER_PREFETCH_MULTIPLIER = 0
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_BEAT_SCHEDULER = "nukipa.core.scheduler:SteadyScheduler"

# Signing in

AUTH_USER_MODEL = "accounts.User"
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}"}
    for name in ("MinimumLengthValidator", "CommonPasswordValidator", "NumericPasswordValidator")
]
LOGIN_URL = "login"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "login"
PASSWORD_RESET_TIMEOUT = 86400
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = 0.25
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_DISABLE_ACCESS_LOG = True
AXES_CLIENT_IP_CALLABLE = "nukipa.core.web.clients.client_address"
AXES_USERNAME_CALLABLE = "nukipa.core.accounts.throttling.attempted_email"
AXES_LOCKOUT_CALLABLE = "nukipa.core.accounts.throttling.locked_out"

# Transport security follows the public address.

_is_https = _base.scheme == "https"
CSRF_TRUSTED_ORIGINS = [BASE_URL]
CSRF_FAILURE_VIEW = "nukipa.core.web.errors.csrf_failure"
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = _is_https
SECURE_HSTS_SECONDS = 31536000 if _is_https else 0
# The `public_scheme` middleware says which requests came by plain HTTP, so that a silent proxy causes no loop.
SECURE_SSL_REDIRECT = _is_https
SECURE_SSL_HOST = _base.netloc
SECURE_REDIRECT_EXEMPT = ["^healthz/?$", "^readyz/?$"]
# HSTS for subdomains, and preloading, would bind hosts that are not Nukipa's, and cannot be taken back for a year.
SILENCED_SYSTEM_CHECKS = ["security.W005", "security.W021"]
TRUSTED_PROXIES = env.networks("NUKIPA_TRUSTED_PROXIES")
COUNTRY_HEADERS = env.words("NUKIPA_COUNTRY_HEADER", "CF-IPCountry CloudFront-Viewer-Country X-Country-Code")
ALLOW_PRIVATE_HOSTS = env.flag("NUKIPA_ALLOW_PRIVATE_HOSTS")

# Limits

DATA_UPLOAD_MAX_MEMORY_SIZE = 1024 * 1024
DATA_UPLOAD_MAX_NUMBER_FIELDS = 2000
API_RATE = env.rate("NUKIPA_API_RATE", "6000/min")
FORM_RATE = env.rate("NUKIPA_FORM_RATE", "30/min")

# System mail

_email = env.email()
globals().update(_email)
HAS_SYSTEM_MAIL = bool(_email)
EMAIL_TIMEOUT = 15
DEFAULT_FROM_EMAIL = env.text("NUKIPA_EMAIL_FROM", f"Nukipa <nukipa@{_base_host}>")

# AI defaults, for workspaces with no connection of their own

ANTHROPIC_API_KEY = env.text("ANTHROPIC_API_KEY")
ANTHROPIC_BASE_URL = env.text("NUKIPA_ANTHROPIC_BASE_URL", env.text("ANTHROPIC_BASE_URL"))
CLASSIFY_MODEL = env.text("CRM_CLASSIFY_MODEL", "claude-sonnet-4-6")

# API

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["nukipa.core.keys.authentication.ApiKeyAuthentication"],
    "DEFAULT_PERMISSION_CLASSES": ["nukipa.core.api.access.HasRole"],
    "DEFAULT_THROTTLE_CLASSES": ["nukipa.core.api.access.KeyRateThrottle"],
    "DEFAULT_PARSER_CLASSES": ["nukipa.core.api.parsers.StrictJSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PAGINATION_CLASS": "nukipa.core.api.pagination.KeysetPagination",
    "DEFAULT_SCHEMA_CLASS": "nukipa.core.api.schema.Schema",
    "DEFAULT_METADATA_CLASS": None,
    "EXCEPTION_HANDLER": "nukipa.core.api.errors.handle_exception",
    "URL_FORMAT_OVERRIDE": None,
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Nukipa API",
    "DESCRIPTION": "Send `Authorization: Bearer KEY`. Admins make keys under Settings, API keys.",
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "SERVE_INCLUDE_SCHEMA": False,
    "SERVE_AUTHENTICATION": [],
    "COMPONENT_SPLIT_REQUEST": True,
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "SWAGGER_UI_SETTINGS": {"deepLinking": True, "validatorUrl": None},
    "ENUM_NAME_OVERRIDES": {
        "Stage": "crm.contacts.models.Stage",
        "Status": "crm.contacts.models.Status",
        "Decision": "nukipa.core.approvals.models.Decision",
        "MessageStatus": "nurture.messaging.models.MessageStatus",
        "Channel": "nurture.messaging.models.Channel",
        "StepChannel": "nurture.sequences.models.StepChannel",
        "EnrollmentStatus": "nurture.sequences.models.EnrollmentStatus",
        "CallStatus": "nurture.conversations.models.CallStatus",
        "TimerKind": "nurture.conversations.models.TimerKind",
        "DocumentKind": "classify.llm.models.DocumentKind",
        "Tier": "crm.contacts.models.Tier",
        "RequestKind": "crm.privacy.models.RequestKind",
        "FieldType": "crm.custom_fields.models.FieldType",
        "JobStatus": "nukipa.core.jobs.models.JobStatus",
    },
}

LOG_LEVEL = env.choice("NUKIPA_LOG_LEVEL", ["DEBUG", "INFO", "WARNING", "ERROR", "CRITICAL"], "WARNING")
LOG_FORMAT = env.choice("NUKIPA_LOG_FORMAT", ["json", "plain"], "plain" if os.isatty(2) else "json")
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "plain": {"()": "nukipa.core.logs.Plain", "shows_values": LOG_LEVEL == "DEBUG"},
        "json": {"()": "nukipa.core.logs.Json", "shows_values": LOG_LEVEL == "DEBUG"},
    },
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": LOG_FORMAT}},
    # At INFO, libraries log visitors' addresses and what they send.
    "root": {"handlers": ["stderr"], "level": "WARNING" if LOG_LEVEL == "INFO" else LOG_LEVEL},
    "loggers": {
        **{name: {"level": LOG_LEVEL} for name in ("nukipa", "crm", "classify", "nurture", "agents")},
        "django": {"handlers": [], "level": "WARNING"},
        # Their warnings repeat what the client was told, and name people and secret addresses.
        "django.request": {"level": "ERROR"},
        "django.security.csrf": {"level": "ERROR"},
        "axes": {"level": "ERROR"},
        # Below this they log the addresses of requests, which hold leads' emails and some providers' keys.
        **{name: {"level": "WARNING"} for name in ("httpx2", "httpcore2", "anthropic", "mcp")},
    },
}
