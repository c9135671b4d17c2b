from rest_framework import serializers

from crm.custom_fields import services
from crm.custom_fields.models import CustomField
from nukipa.core.actors import Role
from nukipa.core.api.views import CrudViewSet


class CustomFieldSerializer(serializers.ModelSerializer):
    class Meta:
        model = CustomField
        fields = ["id", *services.CLEANERS, "created_at"]


class CustomFieldViewSet(CrudViewSet):
    queryset = CustomField.objects.all()
    serializer_class = CustomFieldSerializer
    write_role = Role.ADMIN
    create_with = staticmethod(services.create_field)
    update_with = staticmethod(services.update_field)
    delete_with = staticmethod(services.delete_field)
