from alembic import context

context.configure(connection=context.config.attributes["connection"], version_table="wardrota_version")
context.run_migrations()
