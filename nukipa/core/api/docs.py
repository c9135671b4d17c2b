from typing import Any

from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView

from nukipa.core.web.middleware import POLICY


class SchemaView(SpectacularAPIView):
    throttle_classes = []


class DocsView(SpectacularSwaggerSplitView):
    throttle_classes = []

    def finalize_response(self, *args: Any, **kwargs: Any) -> Any:
        response = super().finalize_response(*args, **kwargs)
        # Swagger UI styles its elements inline.
        response["Content-Security-Policy"] = f"{POLICY}; style-src 'self' 'unsafe-inline'"
        return response
