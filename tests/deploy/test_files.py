"""What can be checked of the files in deploy/ with no container engine and no cluster."""

import re
import subprocess
import sys
import tomllib

import kubernetes_validate
import pytest

from onegood import InvalidInput
from onegood_store.settings import Settings
from tests.support.deployment import (
    DEPLOY,
    ROOT,
    SECRETS,
    dockerfile,
    instruction,
    kubernetes_containers,
    kustomization,
    manifests,
    pods,
)

OLDEST_KUBERNETES = "1.30"


def test_the_image_gets_all_that_the_package_is_built_from_and_is_not_root():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    packages = project["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]
    needed = {"pyproject.toml", "constraints.txt", project["project"]["readme"]}
    needed |= {*project["project"]["license-files"], *(name.split("/")[0] for name in packages)}
    copies = [line["value"] for line in dockerfile().structure if line["instruction"] == "COPY"]
    copied = {name for copy in copies if "--from" not in copy for name in copy.split()[:-1]}
    let_in = set(re.findall(r"^!(.*)", (ROOT / ".dockerignore").read_text(), re.M))
    assert needed == copied == let_in
    assert int(instruction("USER")) > 0


def test_the_compose_file_fits_its_schema():
    command = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec"]
    run = subprocess.run([*command, DEPLOY / "compose.yaml"], capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr


def test_the_manifests_fit_their_schemas():
    files = {path.name for path in (DEPLOY / "kubernetes").iterdir()}
    assert files == {"kustomization.yaml", *kustomization()["resources"]}
    for manifest in manifests().values():
        if not manifest["apiVersion"].startswith("keda.sh/"):  # no package has these schemas
            kubernetes_validate.validate(manifest, OLDEST_KUBERNETES, strict=True)


@pytest.mark.parametrize("name", pods())
def test_each_pod_is_confined_and_probed(name):
    pod = pods()[name]["spec"]
    [container] = pod["containers"]
    assert pod["securityContext"]["runAsNonRoot"]
    assert pod["enableServiceLinks"] is pod["automountServiceAccountToken"] is False
    assert container["securityContext"] == {
        "allowPrivilegeEscalation": False,
        "readOnlyRootFilesystem": True,
        "capabilities": {"drop": ["ALL"]},
    }
    assert container["livenessProbe"] and container["resources"]["limits"]["memory"]
    if container["image"] == "onegood":
        assert pod["securityContext"]["runAsUser"] == int(instruction("USER"))


def test_each_service_leads_to_its_pods_port():
    for (name, _), service in manifests("Service").items():
        [port], [container] = service["spec"]["ports"], pods()[name]["spec"]["containers"]
        assert service["spec"]["selector"] == pods()[name]["metadata"]["labels"]
        assert container["ports"] == [{"name": port["targetPort"], "containerPort": port["port"]}]
    [port] = manifests()["api", "Service"]["spec"]["ports"]
    assert port["port"] == int(instruction("EXPOSE")) == Settings.model_fields["port"].default


@pytest.mark.parametrize("queue", ["live", "solve"])
def test_each_queue_scales_its_own_workers(queue):
    scaled = manifests()[f"{queue}-worker", "ScaledObject"]["spec"]
    worker = kubernetes_containers()[scaled["scaleTargetRef"]["name"]].environment
    modifiers = scaled["advanced"]["scalingModifiers"]
    assert (worker["ONEGOOD_QUEUE"], worker["ONEGOOD_CONCURRENCY"]) == (queue, modifiers["target"])
    assert modifiers["formula"] == " + ".join(trigger["name"] for trigger in scaled["triggers"])
    for trigger in scaled["triggers"]:
        asked = trigger["metadata"]
        assert asked["url"] == f"http://api.{kustomization()['namespace']}.svc:8000/metrics"
        assert asked["valueLocation"].endswith(f'{{queue="{queue}"}}')
        login = manifests()[trigger["authenticationRef"]["name"], "TriggerAuthentication"]
        [secret] = login["spec"]["secretTargetRef"]
        assert secret["key"] in SECRETS[secret["name"]]


def test_a_port_that_kubernetes_injects_is_explained_or_overridden(monkeypatch):
    monkeypatch.setenv("ONEGOOD_PORT", "tcp://127.0.0.1:8000")
    with pytest.raises(InvalidInput, match=r"^ONEGOOD_PORT: .* enableServiceLinks: false"):
        Settings.load()
    assert Settings.load(port=9000).port == 9000
