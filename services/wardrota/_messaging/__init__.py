"""RabbitMQ, and the relay that empties the outbox."""
