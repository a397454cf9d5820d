"""RabbitMQ: the service's two connections, and the commands' own."""
