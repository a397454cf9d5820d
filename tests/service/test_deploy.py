"""The broker's settings and users of deploy/, on a real node and over TLS."""

from itertools import permutations
from types import SimpleNamespace

import pika
import pytest
import trustme
from docker.utils import convert_port_bindings
from testcontainers.core import container

from tests.conftest import require
from tests.support import servers
from tests.support.deployed import Deployment
from tests.support.running import Producer, connect
from tests.support.servers import LocalRabbit, free_port, rabbit_binaries, wait_for


@pytest.fixture(scope="module")
def deployment(tmp_path_factory):
    made = Deployment(tmp_path_factory.mktemp("deploy"))
    made.set_up("--subscriber", "pay", "--producer", "hr")
    return made


@pytest.fixture(scope="module")
def node(deployment):
    require(rabbit_binaries(), "rabbitmq-server")
    folder, authority, tls_port = deployment.folder / "private", trustme.CA(), free_port()
    certificate = authority.issue_cert("localhost")
    for name, pem in {
        "ca": authority.cert_pem,
        "cert": certificate.cert_chain_pems[0],
        "key": certificate.private_key_pem,
    }.items():
        pem.write_to_path(folder / f"{name}.pem")
    settings = (deployment.folder / "rabbitmq.conf").read_text().replace("/etc/rabbitmq", str(folder))
    settings += f"listeners.ssl.default = 127.0.0.1:{tls_port}\n"
    settings += f"ssl_options.certfile = {folder}/cert.pem\nssl_options.keyfile = {folder}/key.pem"

    class Node(LocalRabbit):
        def url_of(self, user):
            password = "guest" if user == "guest" else deployment.password_of(user)
            return f"amqp://{user}:{password}@127.0.0.1:{self.port}/"

        url = property(lambda self: self.url_of("wardrota"))
        secure_url = f"amqps://wardrota:{deployment.password_of('wardrota')}@localhost:{tls_port}/"
        authority_file = folder / "ca.pem"

    started = Node(settings)
    yield started
    started.remove()


def may(url, action):
    try:
        with pika.BlockingConnection(pika.URLParameters(url)) as connection:
            channel = connection.channel()
            channel.confirm_delivery()
            action(channel)
    except (pika.exceptions.ProbableAuthenticationError, pika.exceptions.ChannelClosedByBroker) as refusal:
        if "ACCESS_REFUSED" not in str(refusal):
            raise
        return False
    return True


def test_over_tls_a_subscriber_cannot_publish_and_a_producer_cannot_read(node, serve):
    service = serve(broker_url=f"{node.secure_url}?cafile={node.authority_file}").ready()
    actions = {
        "produce": lambda channel: channel.basic_publish("wardrota.staffing", "", b""),
        "forge": lambda channel: channel.basic_publish("wardrota.rosters", "", b""),
        "go round": lambda channel: channel.basic_publish("", "wardrota.intake", b""),
        "subscribe": lambda channel: channel.queue_bind(
            channel.queue_declare("subscriber.a", durable=True).method.queue, "wardrota.rosters", "#"
        ),
        "eavesdrop": lambda channel: channel.queue_bind("subscriber.a", "wardrota.staffing", "#"),
        **{
            f"read {name}": lambda channel, name=name: channel.basic_get(f"wardrota.{name}")
            for name in ("intake", "planner", "dead")
        },
    }
    rights = {
        "producer": ["produce"],
        "producer-hr": ["produce"],
        "subscriber": ["subscribe"],
        "subscriber-pay": [],  # the queue is another's
        "guest": [],
    }
    for user, allowed in rights.items():
        assert [name for name, action in actions.items() if may(node.url_of(user), action)] == allowed
    Producer(node.url_of("producer")).send(b"through")
    wait_for(lambda: service.log.count("message rejected") == 3)
    assert (
        service.run(
            "send", "-", "--broker-url", node.url_of("producer"), stdin=service.run("example").stdout
        ).returncode
        == 0
    )


def ways_to_reach(queue, user):
    """All that `user` might do to a queue; the last deletes it."""
    redirecting = {"x-dead-letter-exchange": "", "x-dead-letter-routing-key": queue}
    return {
        "get": lambda channel: channel.basic_get(queue),
        "consume": lambda channel: channel.basic_consume(queue, lambda *_: None),
        "bind": lambda channel: channel.queue_bind(queue, "wardrota.rosters", "more"),
        "unbind": lambda channel: channel.queue_unbind(queue, "wardrota.rosters", "kept"),
        "publish": lambda channel: channel.basic_publish("", queue, b"forged"),
        "dead-letter": lambda channel: channel.queue_declare(f"{user}.relay", durable=True, arguments=redirecting),
        "purge": lambda channel: channel.queue_purge(queue),
        "delete": lambda channel: channel.queue_delete(queue),
    }


def test_a_subscriber_added_later_and_the_others_reach_only_their_own_queues(deployment, node):
    with connect(node.url) as connection:
        connection.channel().exchange_declare("wardrota.rosters", "topic", durable=True)
    urls = {user: node.url_of(user) for user in ("subscriber", "subscriber-pay")}
    deployment.set_up("--subscriber", "pay-roll")  # the name of another begins this one
    node.control("import_definitions", deployment.folder / "private/definitions.json")
    urls["subscriber-pay-roll"] = node.url_of("subscriber-pay-roll")
    wait_for(lambda: may(urls["subscriber-pay-roll"], lambda channel: channel.queue_delete("subscriber-pay-roll.x")))

    for user, url in urls.items():
        with connect(url) as connection:
            channel = connection.channel()
            channel.queue_declare(f"{user}.own", durable=True, arguments={"x-queue-type": "quorum"})
            channel.queue_bind(f"{user}.own", "wardrota.rosters", "kept")
    assert may(node.url, lambda channel: channel.basic_publish("wardrota.rosters", "kept", b"a roster"))

    for user, owner in permutations(urls, 2):
        ways = ways_to_reach(f"{owner}.own", user)
        assert [name for name, action in ways.items() if may(urls[user], action)] == []
    for user, url in urls.items():
        with connect(url) as connection:
            assert connection.channel().basic_get(f"{user}.own", auto_ack=True)[2] == b"a roster"
        refused = [name for name, action in ways_to_reach(f"{user}.own", user).items() if not may(url, action)]
        assert refused == ["publish", "dead-letter"]
    with_generated_names = [user for user in urls if may(urls[user], lambda one: one.queue_declare("", exclusive=True))]
    assert with_generated_names == ["subscriber"]


def test_a_certificate_that_is_not_trusted_is_refused(node, serve):
    service = serve(broker_url=node.secure_url)
    wait_for(lambda: "CERTIFICATE_VERIFY_FAILED" in service.log)
    assert service.status() == 503


@pytest.mark.parametrize("kind", [servers.ContainerRabbit, servers.ContainerPostgres])
def test_a_container_is_asked_for_on_loopback_only(kind, monkeypatch):
    """As far as it can be tried with no engine: what testcontainers hands to Docker's client."""

    class Asked(Exception):
        pass

    def ask(*_, ports, **__):
        raise Asked(convert_port_bindings(ports))

    monkeypatch.setattr(container, "DockerClient", lambda **_: SimpleNamespace(run=ask, create=ask))
    monkeypatch.setattr(container.Reaper, "get_instance", lambda: None)
    with pytest.raises(Asked) as asked:
        kind()
    assert [binding["HostIp"] for (binding,) in asked.value.args[0].values()] == ["127.0.0.1"]
