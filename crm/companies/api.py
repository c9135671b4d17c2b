from typing import Any

from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework import serializers

from crm.companies import services
from crm.companies.models import Company
from nukipa.core import values
from nukipa.core.api.views import CrudViewSet


class CompanySerializer(serializers.ModelSerializer):
    class Meta:
        model = Company
        fields = ["id", *services.CLEANERS, "created_at", "updated_at"]


@extend_schema_view(list=extend_schema(parameters=[OpenApiParameter("q", str), OpenApiParameter("domain", str)]))
class CompanyViewSet(CrudViewSet):
    queryset = Company.objects.all()
    serializer_class = CompanySerializer
    create_with = staticmethod(services.create_company)
    update_with = staticmethod(services.update_company)
    delete_with = staticmethod(services.delete_company)

    def filter_queryset(self, queryset: Any) -> Any:
        wanted = values.clean_fields(self.request.query_params, {"q": values.line, "domain": services.clean_domain})
        found = services.search_companies(wanted.get("q", ""))
        return found.filter(domain=wanted["domain"]) if wanted.get("domain") else found
