"""Three RabbitMQ nodes on loopback, and what can go wrong among them."""

from contextlib import contextmanager

from tests.support.servers import LocalRabbit, wait_for

_SETTINGS = "cluster_partition_handling = pause_minority"


class Cluster:
    def __init__(self):
        first = LocalRabbit(_SETTINGS)
        self.nodes = [first, *(LocalRabbit(_SETTINGS, peer=first) for _ in range(2))]
        for node in self.nodes[1:]:
            for command in (["stop_app"], ["join_cluster", first.name], ["start_app"]):
                node.control(*command)
        self.url = ",".join(node.url for node in self.nodes)

    def clear(self):
        self.nodes[0].clear()

    @contextmanager
    def partition(self, node):
        """With the wrong cookie for the others, it can neither reach them nor be reached."""
        others = ", ".join(f"'{other.name}'" for other in self.nodes if other is not node)
        node.control("eval", f"[{{erlang:set_cookie(N, wrong), erlang:disconnect_node(N)}} || N <- [{others}]].")
        try:
            yield
        finally:
            node.control("eval", f"[erlang:set_cookie(N, erlang:get_cookie()) || N <- [{others}]].")
            wait_for(node.answers, 180, "the node to come back")

    def remove(self):
        for node in reversed(self.nodes):
            node.remove()
