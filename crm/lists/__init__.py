"""What a rep does with the lead list: its columns, saved views and bulk actions."""
