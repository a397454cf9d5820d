"""What can be tried of deploy/ without a Docker engine: its broker settings on a real node, over TLS."""

import re
import subprocess
import sys
from types import SimpleNamespace

import pika
import pytest
import trustme
import yaml
from docker.utils import convert_port_bindings
from testcontainers.core import container

from tests.conftest import require
from tests.support import servers
from tests.support.running import ROOT, Producer
from tests.support.servers import LocalRabbit, free_port, rabbit_binaries, wait_for


@pytest.fixture(scope="module")
def node(tmp_path_factory):
    require(rabbit_binaries(), "rabbitmq-server")
    folder, authority, tls_port = tmp_path_factory.mktemp("deploy"), trustme.CA(), free_port()
    subprocess.run([sys.executable, ROOT / "deploy/setup.py"], cwd=folder, check=True)
    passwords = dict(line.split("=") for line in (folder / ".env").read_text().splitlines())
    certificate = authority.issue_cert("localhost")
    for name, pem in {
        "ca": authority.cert_pem,
        "cert": certificate.cert_chain_pems[0],
        "key": certificate.private_key_pem,
    }.items():
        pem.write_to_path(folder / f"{name}.pem")
    settings = (ROOT / "deploy/rabbitmq.conf").read_text().replace("/etc/rabbitmq", str(folder))
    settings += f"listeners.ssl.default = 127.0.0.1:{tls_port}\n"
    settings += f"ssl_options.certfile = {folder}/cert.pem\nssl_options.keyfile = {folder}/key.pem"

    class Node(LocalRabbit):
        def url_of(self, user):
            return f"amqp://{user}:{passwords.get(f'{user.upper()}_PASSWORD', user)}@127.0.0.1:{self.port}/"

        url = property(lambda self: self.url_of("wardrota"))
        secure_url = f"amqps://wardrota:{passwords['WARDROTA_PASSWORD']}@localhost:{tls_port}/"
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
    for user, allowed in {"producer": ["produce"], "subscriber": ["subscribe"], "guest": []}.items():
        assert [name for name, action in actions.items() if may(node.url_of(user), action)] == allowed
    Producer(node.url_of("producer")).send(b"through")
    wait_for(lambda: service.log.count("message rejected") == 2)
    assert (
        service.run(
            "send", "-", "--broker-url", node.url_of("producer"), stdin=service.run("example").stdout
        ).returncode
        == 0
    )


def test_a_certificate_that_is_not_trusted_is_refused(node, serve):
    service = serve(broker_url=node.secure_url)
    wait_for(lambda: "CERTIFICATE_VERIFY_FAILED" in service.log)
    assert service.status() == 503


def test_compose_has_no_password_and_the_image_no_root():
    text, dockerfile = (ROOT / "deploy/compose.yaml").read_text(), (ROOT / "deploy/Dockerfile").read_text()
    services = yaml.safe_load(text)["services"]
    assert all(password.startswith("${") for password in re.findall(r"(?:PASSWORD: |//wardrota:)(\S+)", text))
    assert all(service.get("healthcheck") or service["read_only"] for service in services.values())
    assert all(port.startswith("127.0.0.1:") for service in services.values() for port in service.get("ports", []))
    assert all(re.search(r":\d+\.\d+", one["image"]) for one in services.values() if "image" in one)
    assert re.findall(r"^USER (.*)", dockerfile, re.MULTILINE) == ["10001"]
    assert all(
        (ROOT / path).exists()
        for line in re.findall(r"^COPY (\w.*) \S+$", dockerfile, re.MULTILINE)
        for path in line.split()
    )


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
