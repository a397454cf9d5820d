"""deploy/setup.py, and compose.yaml as the real Compose reads it. That needs no Docker engine."""

import re
import stat
from pathlib import Path

import pytest
import yaml

from tests.conftest import require
from tests.support import programs
from tests.support.deployed import Deployment
from tests.support.running import ROOT
from wardrota._runtime.settings import ALL_ROLES, Settings

SETTINGS = {f"WARDROTA_{name.upper()}" for name in Settings.model_fields}
ALL_PROFILES = "tls,apart,metrics"
RELEASED_ENV = "WARDROTA_PASSWORD=a1\nPRODUCER_PASSWORD=b2\nSUBSCRIBER_PASSWORD=c3\nPOSTGRES_PASSWORD=d4\n"


@pytest.fixture
def deployment(tmp_path):
    return Deployment(tmp_path)


@pytest.fixture
def compose():
    return require(programs.compose(), "Docker Compose")


def of_wardrota(services):
    return {name: service for name, service in services.items() if "build" in service}


def mounts_of(service):
    return {one["target"]: Path(one["source"]) for one in service.get("volumes", []) if one["type"] == "bind"}


def names_for_traces():
    files = [ROOT / "services/wardrota/_telemetry/traces.py", *(ROOT / "docs").glob("*.md")]
    return {name for file in files for name in re.findall(r"\bOTEL_[A-Z_]*[A-Z]\b", file.read_text())}


def test_every_setting_in_env_reaches_every_role(deployment, compose):
    of_the_host = {"WARDROTA_HTTP_HOST": "::1", "WARDROTA_HTTP_PORT": "8123", "WARDROTA_NOTIFY_FILE": "/srv/to.toml"}
    names = SETTINGS - of_the_host.keys() - {"WARDROTA_ROLES"} | names_for_traces() | {"FORWARDED_ALLOW_IPS"}
    passed = {name: f"value-of-{name}" for name in names}
    deployment.add(**passed, **of_the_host, WARDROTA_ROLES="web", COMPOSE_PROFILES="apart", PLANNERS=3)
    assert deployment.set_up().stderr == ""
    services = of_wardrota(deployment.services(compose))

    for name, service in services.items():
        environment = service["environment"]
        assert environment.pop("WARDROTA_ROLES") == ("web" if name == "wardrota" else name)
        assert mounts_of(service) == {environment.pop("WARDROTA_NOTIFY_FILE"): Path("/srv/to.toml")}
        assert environment == passed, "each setting needs a line in deploy/compose.yaml"
    assert services.keys() - {"wardrota"} == ALL_ROLES - {"web"}
    assert services["planner"]["deploy"]["replicas"] == 3
    (port,) = services["wardrota"]["ports"]
    assert (port["host_ip"], port["published"], port["target"]) == ("::1", "8123", 8000)


def test_with_no_settings_the_service_has_its_own_defaults(deployment, compose, monkeypatch):
    assert "run setup.py first" in deployment.run(*compose, "config").stderr
    deployment.set_up()
    services = deployment.services(compose)
    assert services.keys() == {"wardrota", "planner", "rabbitmq", "postgres"}
    assert {port["host_ip"] for service in services.values() for port in service.get("ports", [])} == {"127.0.0.1"}

    for name in SETTINGS:
        monkeypatch.delenv(name, raising=False)
    for name, value in services["wardrota"]["environment"].items():
        monkeypatch.setenv(name, value)
    assert Settings().model_dump(exclude_defaults=True) == {
        "broker_url": f"amqp://wardrota:{deployment.password_of('wardrota')}@rabbitmq:5672/",
        "database_url": f"postgresql://wardrota:{deployment.password_of('postgres')}@postgres:5432/wardrota",
        "notify_file": Path("/etc/wardrota/notify.toml"),
        "log_format": "json",
    }


def test_containers_can_read_their_files_and_other_users_of_the_host_no_secret(deployment, compose):
    deployment.add(WARDROTA_MAIL_URL="smtp://rota:s3cret@mail.example.org", COMPOSE_PROFILES="apart,metrics")
    (deployment.folder / "notify.toml").write_text("# s3cret")
    (deployment.folder / "rabbitmq.conf").chmod(0o600)
    deployment.env_file.chmod(0o644)
    deployment.set_up(umask=0o077)
    for name in ("key.pem", "certificate.pem"):
        (deployment.folder / "private/tls" / name).touch(0o600)
        (deployment.folder / "private/tls" / name).write_text("s3cret")
    (deployment.folder / "private/metrics.token").write_text("s3cret")
    deployment.set_up("--tls", "own", "--public-url", "https://rota.example.org", umask=0)

    def lets_others(path, right):
        return bool(path.stat().st_mode & right)

    mounted = {path for service in deployment.services(compose).values() for path in mounts_of(service).values()}
    assert all(lets_others(one, stat.S_IROTH) for path in mounted for one in (path, *path.glob("*")))
    secret = [path for path in deployment.folder.rglob("*") if path.is_file() and "s3cret" in path.read_text()]
    assert {path.name for path in secret} == {".env", "notify.toml", "key.pem", "certificate.pem", "metrics.token"}
    for path in secret:
        outermost = deployment.folder / path.relative_to(deployment.folder).parts[0]
        assert not lets_others(outermost, stat.S_IRWXG | stat.S_IRWXO), path


def test_prometheus_has_every_role_and_workers_what_they_need(deployment, compose):
    deployment.set_up("--tls", "internal", "--public-url", "https://rota.example.org:8443")
    deployment.add(COMPOSE_PROFILES=ALL_PROFILES)
    services = deployment.services(compose)
    mounts = mounts_of(services["prometheus"])
    (job,) = yaml.safe_load(mounts["/etc/prometheus/prometheus.yml"].read_text())["scrape_configs"]
    (search,) = job["dns_sd_configs"]
    assert set(search["names"]) == {f"{name}." for name in of_wardrota(services)}
    assert search["port"] == Settings.model_fields["http_port"].default
    assert job["authorization"]["credentials_file"] in mounts
    assert all(one["init"] and one["read_only"] and "/tmp" in one["tmpfs"] for one in of_wardrota(services).values())
    assert all(one["networks"].keys() == {"default"} for one in services.values())
    assert {(one["published"], one["target"]) for one in services["caddy"]["ports"]} == {("80", 80), ("8443", 8443)}


def test_a_released_env_file_keeps_every_line(deployment):
    before = f"# Our own\n\n{RELEASED_ENV}WARDROTA_MAIL_URL='smtp://a:b$c=@d' # ours\nWARDROTA_RETENTON_DAYS=400\n"
    deployment.env_file.write_text(before)
    done = deployment.set_up("--subscriber", "bank-office")
    assert deployment.env_file.read_text().startswith(before)
    assert re.findall(r"Warning: (\w+)", done.stderr) == ["WARDROTA_RETENTON_DAYS"]
    password = deployment.password_of("subscriber-bank-office")
    assert password not in done.stdout

    after = deployment.env_file.read_text()
    assert "subscriber-bank-office.*" in deployment.set_up().stdout
    deployment.set_up("--subscriber", "bank-office")
    assert deployment.env_file.read_text() == after == f"{before}SUBSCRIBER_BANK_OFFICE_PASSWORD={password}\n"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--subscriber", "pay.roll"], "--subscriber: must be"),
        (["--producer", "a|.*"], "--producer: must be"),
        (["--tls", "internal"], "--public-url"),
        (["--tls", "internal", "--public-url", "http://rota.example.org"], "must look like https://"),
        (["--public-url", "https://rota.example.org\nX=1"], "must look like https://"),
        (["--tls", "own", "--public-url", "https://rota.example.org"], "private/tls/certificate.pem"),
    ],
)
def test_a_refused_setup_changes_no_setting(deployment, arguments, cause):
    deployment.env_file.write_text(RELEASED_ENV)
    done = deployment.try_to_set_up(*arguments)
    assert done.returncode != 0
    assert cause in done.stderr
    assert deployment.env_file.read_text() == RELEASED_ENV


def test_setup_neither_overwrites_a_notify_file_nor_opens_a_linked_key(deployment, tmp_path):
    deployment.set_up()
    (tmp_path / "key").touch(0o600)
    (deployment.folder / "private/tls/key.pem").symlink_to(tmp_path / "key")
    assert "key.pem is a link" in deployment.try_to_set_up().stderr
    assert stat.S_IMODE((tmp_path / "key").stat().st_mode) == 0o600

    files = {deployment.folder / "notify.toml": "# one", deployment.folder / "private/notify.toml": "# another"}
    for path, text in files.items():
        path.write_text(text)
    assert "notify.toml is no longer read" in deployment.try_to_set_up().stderr
    assert {path: path.read_text() for path in files} == files


def test_compose_has_no_password_and_the_image_no_root():
    text, dockerfile = (ROOT / "deploy/compose.yaml").read_text(), (ROOT / "deploy/Dockerfile").read_text()
    services = yaml.safe_load(text)["services"]
    assert all(password.startswith("${") for password in re.findall(r"(?:PASSWORD: |//wardrota:)(\S+)", text))
    assert all(one.get("healthcheck") or one["cap_drop"] == ["ALL"] for one in services.values())
    assert all(re.search(r":v?\d+\.\d+", one["image"]) for one in services.values() if "image" in one)
    assert re.findall(r"^USER (.*)", dockerfile, re.MULTILINE) == ["10001"]
    assert all(
        (ROOT / path).exists()
        for line in re.findall(r"^COPY (\w.*) \S+$", dockerfile, re.MULTILINE)
        for path in line.split()
    )
