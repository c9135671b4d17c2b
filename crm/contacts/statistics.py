from django.db import connection

SIZES = (2_000, 20_000, 200_000)


def refresh_statistics() -> None:
    with connection.cursor() as cursor:
        cursor.execute("SELECT refresh_statistics()")


def refresh_statistics_as_it_grows(added_before: int, added_now: int) -> None:
    """Bulk loads outrun autovacuum, and a planner that takes the workspace for tiny scans all of it per row."""
    if any(added_before < size <= added_now for size in SIZES):
        refresh_statistics()


def tidy_search_indexes() -> None:
    with connection.cursor() as cursor:
        cursor.execute("SELECT tidy_search_indexes()")
