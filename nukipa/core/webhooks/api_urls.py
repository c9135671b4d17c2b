from rest_framework.routers import SimpleRouter

from nukipa.core.webhooks.api import WebhookDeliveryViewSet, WebhookViewSet

router = SimpleRouter(use_regex_path=False)
router.register("webhooks", WebhookViewSet, "api-webhook")
router.register("webhook-deliveries", WebhookDeliveryViewSet, "api-webhook-delivery")

urlpatterns = router.urls
