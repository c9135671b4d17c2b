from rest_framework.routers import SimpleRouter

from crm.privacy import api

router = SimpleRouter(use_regex_path=False)
router.register("privacy-requests", api.PrivacyRequestViewSet)
router.register("retention-policies", api.RetentionPolicyViewSet)

urlpatterns = router.urls
